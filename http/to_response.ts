import { CalderaError } from "../core/mod.ts";
import { Html } from "./html.ts";
import { HTML, json, page } from "./responses.ts";

/** The response for what a handler returned. It makes a promise only where the result holds one. */
export function toResponse(result: unknown): Response | Promise<Response> {
  if (typeof result === "string") return new Response(result);
  if (result === undefined) return new Response(null, { status: 204 });
  if (typeof result === "object" && result !== null && result.constructor !== Object) {
    if (result instanceof Response) return result;
    if (typeof (result as Promise<unknown>).then === "function") return Promise.resolve(result).then(toResponse);
    if (result instanceof Html) {
      const markup = result.render();
      return typeof markup === "string" ? new Response(markup, HTML) : page(result);
    }
    if (
      result instanceof Blob || result instanceof ReadableStream || result instanceof Uint8Array ||
      result instanceof ArrayBuffer
    ) {
      const type = result instanceof Blob && result.type || "application/octet-stream";
      return new Response(result as BodyInit, { headers: { "content-type": type } });
    }
    if (
      !Array.isArray(result) && !("toJSON" in result) && (Symbol.iterator in result || Symbol.asyncIterator in result)
    ) {
      const kind = Object.prototype.toString.call(result);
      throw new CalderaError(`A handler returned ${kind}, which cannot be sent as JSON. Return a list or an object.`);
    }
  }
  try {
    return Response.json(result);
  } catch {
    return json(result);
  }
}

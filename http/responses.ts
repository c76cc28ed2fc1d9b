import { CalderaError, Scope, toJson } from "../core/mod.ts";
import type { Context } from "./context.ts";
import { HttpError } from "./errors.ts";
import { Html } from "./html.ts";

const HTML = { headers: { "content-type": "text/html; charset=utf-8" } };

const madeHere = new WeakSet<Response>();

/** A JSON response. Bigints keep their exact digits. */
export function json(data: unknown, init: number | ResponseInit = 200): Response {
  const response = new Response(toJson(data) ?? "null", typeof init === "number" ? { status: init } : init);
  if (typeof init === "number" || !new Headers(init.headers).has("content-type")) {
    response.headers.set("content-type", "application/json");
  }
  if (response.status !== 200) madeHere.add(response);
  return response;
}

/** An HTML response with a status or headers of your choice. For a plain 200, return the template itself. */
export async function page(template: Html | Promise<Html>, init: number | ResponseInit = 200): Promise<Response> {
  const response = new Response(await (await template).render(), typeof init === "number" ? { status: init } : init);
  response.headers.set("content-type", HTML.headers["content-type"]);
  madeHere.add(response);
  return response;
}

/**
 * A redirect. A string always leads to this site, whoever wrote it: extra leading slashes are dropped, and one with a
 * scheme is a 400 unless it names this origin. To send a client elsewhere, pass a `URL`.
 */
export function redirect(to: string | URL, status: 301 | 302 | 303 | 307 | 308 = 302): Response {
  return new Response(null, { status, headers: { location: to instanceof URL ? to.href : localTarget(to) } });
}

function localTarget(target: string): string {
  if (/^[a-z][a-z\d+.-]*:/i.test(target)) {
    const url = URL.parse(target);
    if (url && url.origin === (Scope.current().origin as Context | undefined)?.url.origin) return url.href;
    throw new HttpError(400, "This redirect would leave the site. Only a URL object may, not a string.");
  }
  return target.toWellFormed().replace(/^[/\\]+/, "/").replace(/[^!-[\]-~]+/g, encodeURIComponent);
}

/** The response with a header set; for `Set-Cookie` and `Vary`, added. It works on immutable responses too, so use the result. */
export function withHeader(response: Response, name: string, value: string): Response {
  const editable = toEditable(response);
  if (editable.status === 101) return editable;
  if (/^(set-cookie|vary)$/i.test(name)) editable.headers.append(name, value);
  else editable.headers.set(name, value);
  return editable;
}

/** The response with each of these headers that it does not have yet. */
export function withDefaultHeaders(response: Response, headers: Iterable<readonly [string, string]>): Response {
  const editable = toEditable(response);
  if (editable.status === 101) return editable;
  for (const [name, value] of headers) if (!editable.headers.has(name)) editable.headers.set(name, value);
  return editable;
}

function toEditable(response: Response): Response {
  // Deno completes a WebSocket upgrade only with the very response that it made.
  if (response.status === 101) return response;
  // A response with no body can be sent many times, so editing it could show one client's cookies to the next.
  // Responses from fetch() have a URL, and are immutable.
  // Asking for `body` turns text into a stream, which loses its length, so the usual cases are taken on trust.
  const surelyHasBody = response.status === 200 && response.headers.has("content-type");
  const isOwn = response.url === "" && (surelyHasBody || madeHere.has(response) || response.body !== null);
  return isOwn ? response : new Response(response.body, response);
}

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
      throw new CalderaError(
        `A handler returned ${
          Object.prototype.toString.call(result)
        }, which cannot be sent as JSON. Return a list or an object.`,
      );
    }
  }
  try {
    return Response.json(result);
  } catch {
    return json(result);
  }
}

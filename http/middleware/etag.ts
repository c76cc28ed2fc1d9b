import { CalderaError, nodeCrypto, Slot } from "../../core/mod.ts";
import type { MiddlewareFunction } from "../chain.ts";
import { hasBody, isStreamed, withBody } from "../response_body.ts";

/** What describes a body, which a 304 does not have. */
const BODY_HEADERS = ["content-length", "content-type", "content-encoding", "content-language", "content-disposition"];

/** The response that `etag()` has answered with a 304, which no longer tells its type or length. */
export const unsentSlot: Slot<Response> = new Slot();

const opaque = (tag: string) => tag.replace(/^W\//, "");

/**
 * Tags each page and JSON answer to a GET with a hash of its body, unless it has a tag, and answers 304 to a client that
 * has it already. Streams and `no-store` get no tag. Add it after `compress()`, so that it sees the plain body.
 */
export function etag(): MiddlewareFunction {
  if (arguments.length > 0) throw new CalderaError("etag() takes no options.");
  return async (ctx, next) => {
    const { method, headers } = ctx.request;
    const held = headers.get("if-none-match")?.match(/(W\/)?"[^"]*"|[^\s,]+/g);
    let response = await next();
    if (method !== "GET" && method !== "HEAD" || response.status !== 200) return response;
    if (!response.headers.has("etag")) {
      const isKept = !/no-store/i.test(response.headers.get("cache-control") ?? "");
      if (!isKept || isStreamed(response) || !hasBody(response)) return response;
      const body = await response.bytes();
      response = withBody(response, body);
      response.headers.set("etag", `"${nodeCrypto().hash("sha256", body, "base64url").slice(0, 27)}"`);
    }
    const tag = opaque(response.headers.get("etag")!);
    if (!held?.some((given) => given === "*" || opaque(given) === tag)) return response;

    unsentSlot.set(response);
    await response.body?.cancel();
    const unchanged = new Response(null, { status: 304, headers: response.headers });
    for (const name of BODY_HEADERS) unchanged.headers.delete(name);
    // A new nonce would replace that of the page which the client has.
    if (unchanged.headers.get("content-security-policy")?.includes("'nonce-")) {
      unchanged.headers.delete("content-security-policy");
    }
    return unchanged;
  };
}

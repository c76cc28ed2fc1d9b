import { checkOptions, Token } from "../../core/mod.ts";
import type { MiddlewareFunction } from "../chain.ts";
import { withHeader } from "../with_header.ts";

/** The key of the ID that {@linkcode requestId} gives a request: `ctx.get(RequestId)`. */
export const RequestId: Token<string> = new Token("RequestId (add the requestId() middleware)");

/** Options for {@linkcode requestId}. */
export interface RequestIdOptions {
  /**
   * The header that carries the ID, in and out.
   * @default {"X-Request-Id"}
   */
  headerName?: string;
}

/** Gives each request an ID, and sends it back. An ID that came with the request is kept if it is short and plain. */
export function requestId(options: RequestIdOptions = {}): MiddlewareFunction {
  const { headerName = "X-Request-Id" } = checkOptions("requestId()", options, ["headerName"]);
  return (ctx, next) => {
    const given = ctx.request.headers.get(headerName) ?? "";
    const id = /^[\w.=-]{1,128}$/.test(given) ? given : crypto.randomUUID();
    ctx.set(RequestId, id);
    ctx.onResponse((response) => withHeader(response, headerName, id));
    return next();
  };
}

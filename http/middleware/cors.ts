import { CalderaError, checkOptions } from "../../core/mod.ts";
import type { MiddlewareFunction } from "../chain.ts";
import { withDefaultHeaders, withHeader } from "../with_header.ts";

/** Options for {@linkcode cors}. */
export interface CorsOptions {
  /**
   * Who may read responses: `"*"`, one or more origins such as `https://app.example`, or a test.
   * @default {"*"}
   */
  origin?: string | readonly string[] | ((origin: string) => boolean);
  /** The methods allowed. By default GET, HEAD, POST, PUT, PATCH and DELETE. */
  methods?: readonly string[];
  /** The request headers allowed. By default, those that the browser asks for. */
  headers?: readonly string[];
  /** The response headers that scripts may read, such as `X-Session`. */
  exposeHeaders?: readonly string[];
  /**
   * Allows cookies. It needs named origins.
   * @default {false}
   */
  credentials?: boolean;
  /**
   * Seconds that a browser may keep the answer to a preflight.
   * @default {600}
   */
  maxAge?: number;
}

/** Lets pages of other origins call these routes, and answers their preflights. */
export function cors(options: CorsOptions = {}): MiddlewareFunction {
  checkOptions("cors()", options, ["origin", "methods", "headers", "exposeHeaders", "credentials", "maxAge"]);
  const { origin = "*", methods = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"], maxAge = 600 } = options;
  const listed = typeof origin === "function" ? [] : [origin].flat();
  const isOpen = listed.includes("*");
  if (isOpen && options.credentials) {
    throw new CalderaError(
      "cors() with credentials would let every site act as your users. Name the origins in `origin`.",
    );
  }
  const allows = typeof origin === "function" ? origin : (given: string) => listed.includes(given);

  return (ctx, next) => {
    const { headers, method } = ctx.request;
    const caller = headers.get("origin");
    const allowed = isOpen ? "*" : caller !== null && allows(caller) ? caller : undefined;
    const granted: [string, string][] = [];
    if (allowed) granted.push(["access-control-allow-origin", allowed]);
    if (allowed && options.credentials) granted.push(["access-control-allow-credentials", "true"]);

    if (method === "OPTIONS" && headers.has("access-control-request-method")) {
      const asked = options.headers?.join(", ") ?? headers.get("access-control-request-headers");
      if (allowed) {
        granted.push(["access-control-allow-methods", methods.join(", ")], ["access-control-max-age", String(maxAge)]);
      }
      if (allowed && asked) granted.push(["access-control-allow-headers", asked]);
      return new Response(null, {
        status: 204,
        headers: [...granted, ["vary", "Origin, Access-Control-Request-Headers"]],
      });
    }
    if (allowed && options.exposeHeaders) {
      granted.push(["access-control-expose-headers", options.exposeHeaders.join(", ")]);
    }
    ctx.onResponse((response) =>
      withDefaultHeaders(isOpen ? response : withHeader(response, "vary", "Origin"), granted)
    );
    return next();
  };
}

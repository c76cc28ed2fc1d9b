import { checkOptions } from "../../core/mod.ts";
import type { MiddlewareFunction } from "../chain.ts";
import { withDefaultHeaders } from "../with_header.ts";

/** Options for {@linkcode secureHeaders}. Each is a header's value, or `false` to leave it out. */
export interface SecureHeadersOptions {
  /** By default only this origin's scripts, styles, images and frames, and none inline. */
  contentSecurityPolicy?: string | false;
  /**
   * Browsers heed it over HTTPS only.
   * @default {"max-age=31536000"}
   */
  strictTransportSecurity?: string | false;
  /**
   * Forms go back to their page by its referrer, so keep it for the same origin.
   * @default {"strict-origin-when-cross-origin"}
   */
  referrerPolicy?: string | false;
  /**
   * Who may put these pages in a frame.
   * @default {"SAMEORIGIN"}
   */
  frameOptions?: string | false;
  /**
   * Which windows may keep a handle on these pages.
   * @default {"same-origin"}
   */
  crossOriginOpenerPolicy?: string | false;
  /** Which browser features the pages may use. Left out by default. */
  permissionsPolicy?: string | false;
}

const POLICY = "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'self'; frame-ancestors 'self'";

/** Adds the headers that turn on a browser's defences, to errors too. A response's own header wins. */
export function secureHeaders(options: SecureHeadersOptions = {}): MiddlewareFunction {
  checkOptions("secureHeaders()", options, [
    "contentSecurityPolicy",
    "strictTransportSecurity",
    "referrerPolicy",
    "frameOptions",
    "crossOriginOpenerPolicy",
    "permissionsPolicy",
  ]);
  const headers = Object.entries({
    "content-security-policy": options.contentSecurityPolicy ?? POLICY,
    "strict-transport-security": options.strictTransportSecurity ?? "max-age=31536000",
    "referrer-policy": options.referrerPolicy ?? "strict-origin-when-cross-origin",
    "x-frame-options": options.frameOptions ?? "SAMEORIGIN",
    "cross-origin-opener-policy": options.crossOriginOpenerPolicy ?? "same-origin",
    "permissions-policy": options.permissionsPolicy,
    "x-content-type-options": "nosniff",
  }).filter((header): header is [string, string] => Boolean(header[1]));
  const add = (response: Response) => withDefaultHeaders(response, headers);
  return (ctx, next) => {
    ctx.onResponse(add);
    return next();
  };
}

import { servedRequest } from "./current_context.ts";
import { HttpError } from "./errors.ts";
import { httpText } from "./texts.ts";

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
    if (url && url.origin === servedRequest()?.url.origin) return url.href;
    throw new HttpError(400, httpText("foreign_redirect"));
  }
  return target.toWellFormed().replace(/^[/\\]+/, "/").replace(/[^!-[\]-~]+/g, encodeURIComponent);
}

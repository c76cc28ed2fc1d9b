import { type Context, prefersHtml, withHeader } from "../http/mod.ts";

/** Whether a browser will show the answer as a page, where a script's request would only read it. */
export function isPage({ received }: Context): boolean {
  const { headers } = received;
  return prefersHtml(received) && (headers.get("sec-fetch-mode") ?? "navigate") === "navigate" &&
    !headers.has("x-requested-with") && !headers.has("hx-request");
}

/** Keeps the Back button from showing a response after a logout. A header of its own wins, but not the session's. */
export function unstored(response: Response): Response {
  const isOpen = (response.headers.get("cache-control") ?? "private") === "private";
  return isOpen ? withHeader(response, "cache-control", "no-store") : response;
}

/** The page that the user was on the way to, or whose form they sent. A frame or a prefetch is neither. */
export function pageToReturnTo(ctx: Context): string | undefined {
  const { headers, method } = ctx.received;
  const isForeground = (headers.get("sec-fetch-dest") ?? "document") === "document" &&
    !headers.has("sec-purpose") && !headers.has("purpose");
  const url = method === "GET" ? ctx.url : URL.parse(headers.get("referer") ?? "");
  const path = isForeground && url?.host === ctx.url.host ? url.pathname + url.search : undefined;
  return path && path.length <= 2048 ? path : undefined;
}

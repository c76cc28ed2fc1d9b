import { CalderaError, checkOptions, nodeCrypto, safeEqual, Slot } from "../core/mod.ts";
import type { MiddlewareFunction } from "./chain.ts";
import { servedRequest } from "./current_context.ts";
import { HttpError } from "./errors.ts";
import { checkHttpOptions } from "./options.ts";
import { httpText } from "./texts.ts";

/** Options for {@linkcode signUrl}. */
export interface SignUrlOptions {
  /** Seconds that the URL works for. With `Infinity`, it works as long as its key is among `keys`. */
  expiresIn: number;
  /** What to sign with where there is no application. By default, the `keys` of the application or router. */
  keys?: readonly string[];
}

const FORMAT = "1";
const NO_ORIGIN = "http://caldera.invalid";

/** Holds the application's keys, for code that serves no request. */
export const signingKeysSlot: Slot<readonly string[]> = new Slot();

/** The keys of the request's router, or else of the application, newest first. */
export function applicationKeys(): readonly string[] {
  return servedRequest()?.options.keys ?? signingKeysSlot.get() ?? [];
}

/**
 * Adds `expires` and `signature` to a URL, or to a path from the root of the site, for {@linkcode requireSignature} to
 * check. The path and the query are signed. The host is not, since a proxy may change it.
 */
export function signUrl(url: string | URL, options: SignUrlOptions): string {
  const { expiresIn, keys } = checkOptions("signUrl()", options, ["expiresIn", "keys"]);
  checkHttpOptions({ keys });
  if (typeof expiresIn !== "number" || !(expiresIn > 0)) {
    throw new CalderaError(`signUrl() takes seconds above 0 for expiresIn, not ${Deno.inspect(expiresIn)}.`);
  }
  const isPath = String(url).startsWith("/");
  const signed = URL.parse(isPath ? NO_ORIGIN + url : url);
  if (!signed || isPath && signed.pathname.startsWith("//")) {
    throw new CalderaError(`signUrl() takes a URL, or a path that begins with one "/", not ${Deno.inspect(url)}.`);
  }
  const query = signed.searchParams;
  if (query.has("expires") || query.has("signature")) {
    throw new CalderaError('signUrl() adds the parameters "expires" and "signature", so the URL must have neither.');
  }
  if (expiresIn !== Infinity) query.set("expires", String(Math.ceil(Date.now() / 1000 + expiresIn)));
  query.set("signature", signatureOf(signed, keysInForce(keys)[0]));
  return isPath ? signed.href.slice(NO_ORIGIN.length) : signed.href;
}

/** Answers 403 unless the URL is one that {@linkcode signUrl} made, and 410 once it has expired. */
export function requireSignature(): MiddlewareFunction {
  return (ctx, next) => {
    checkSignature(ctx.url);
    return next();
  };
}

/** Throws the error of {@linkcode requireSignature}, if there is one. */
export function checkSignature(url: URL, keys?: readonly string[]): void {
  const given = url.searchParams.getAll("signature").join();
  if (!keysInForce(keys).some((key) => safeEqual(signatureOf(url, key), given))) {
    throw new HttpError(403, httpText("link.invalid"));
  }
  if (Number(url.searchParams.get("expires") ?? Infinity) <= Date.now() / 1000) {
    throw new HttpError(410, httpText("link.expired"));
  }
}

function keysInForce(given: readonly string[] | undefined): readonly string[] {
  const keys = given ?? applicationKeys();
  if (!keys.length) throw new CalderaError("Signed URLs need a key. Set `keys` on the Application or Router.");
  return keys;
}

function signatureOf({ pathname, searchParams }: URL, key: string): string {
  // Mail programs and proxies spell escapes in their own ways, so what is signed is their meaning.
  const path = pathname.split("/").map((segment) =>
    segment.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)))
  );
  const query = new URLSearchParams([...searchParams].filter(([name]) => name !== "signature"));
  query.sort();
  // No cookie's name holds a line break, so a signed cookie cannot stand in for a URL.
  const message = `url\n${FORMAT}\n${JSON.stringify([path, [...query]])}`;
  return `${FORMAT}.${nodeCrypto().createHmac("sha256", key).update(message).digest("base64url")}`;
}

import { CalderaError, checkOptions, randomToken, safeEqual, sha256, Slot } from "../../core/mod.ts";
import { hasFormBody } from "../body/body.ts";
import type { MiddlewareFunction } from "../chain.ts";
import type { Context } from "../context.ts";
import { Cookie } from "../cookie.ts";
import { isFromStranger } from "../cross_origin.ts";
import { servedRequest } from "../current_context.ts";
import { HttpError } from "../errors.ts";
import { type Html, html } from "../html.ts";
import { httpText } from "../texts.ts";

/** Options for {@linkcode csrf}. */
export interface CsrfOptions {
  /** Other origins whose pages may post here, such as `https://app.example`. They still need the token. */
  trustedOrigins?: readonly string[];
  /** Picks requests that need no check, such as those of a webhook. */
  skip?: (ctx: Context) => boolean;
}

const FIELD = "_csrf";
const HEADER = "X-CSRF-Token";
const SAFE_METHODS = new Set(["GET", "HEAD", "OPTIONS"]);
const secretSlot = new Slot<() => string>();

/** Holds what tells that no cookie vouches for a request, so that another site can have forged nothing. */
export const csrfExemptionSlot: Slot<(ctx: Context) => boolean | Promise<boolean>> = new Slot();

/**
 * Refuses, with 403, a request that could change something unless it comes from this origin and carries the token from
 * {@linkcode csrfField} or, in `X-CSRF-Token`, from {@linkcode csrfToken}. It keeps a cookie, and needs no session.
 */
export function csrf(options: CsrfOptions = {}): MiddlewareFunction {
  const { trustedOrigins = [], skip } = checkOptions("csrf()", options, ["trustedOrigins", "skip"]);
  return async (ctx, next) => {
    // Over HTTPS, the prefix keeps a neighbouring subdomain from planting a secret that it knows.
    const name = ctx.url.protocol === "https:" ? "__Host-csrf" : "csrf";
    secretSlot.set(() => {
      if (!ctx.cookies.get(name)) ctx.cookies.set(new Cookie(name, randomToken()));
      return ctx.cookies.get(name)!;
    });
    const { method, headers } = ctx.request;
    if (SAFE_METHODS.has(method) || skip?.(ctx) || await csrfExemptionSlot.get()?.(ctx)) return next();

    refuseStranger(ctx, trustedOrigins);
    const secret = ctx.cookies.get(name);
    const token = secret && (headers.get(HEADER) ?? (hasFormBody(ctx.request) && (await ctx.body())[FIELD]));
    if (!secret || typeof token !== "string" || !safeEqual(token, mask(secret, token.split(".", 1)[0]))) {
      throw new HttpError(403, httpText("csrf.stale", { field: FIELD, header: HEADER }));
    }
    return next();
  };
}

/** Makes the check of the origin for a route that {@linkcode csrf} does not guard. It needs no token. */
export function guardWithoutCsrf(ctx: Context): void {
  if (!hasCsrf() && !SAFE_METHODS.has(ctx.request.method)) refuseStranger(ctx, []);
}

/** Whether {@linkcode csrf} has run for this request. */
export function hasCsrf(): boolean {
  return secretSlot.get() !== undefined;
}

function refuseStranger(ctx: Context, trustedOrigins: readonly string[]): void {
  if (isFromStranger(ctx, trustedOrigins)) {
    throw new HttpError(403, httpText("csrf.foreign"));
  }
}

// A token differs on every page, so that the size of compressed pages tells nothing of the secret.
function mask(secret: string, salt: string): string {
  return `${salt}.${sha256(`${salt}.${secret}`)}`;
}

/** A token for the current request's client to send back in `X-CSRF-Token`. */
export function csrfToken(): string {
  const secret = secretSlot.get();
  if (!secret) throw new CalderaError("A CSRF token needs the csrf() middleware. Add it with app.with(csrf()).");
  return mask(secret(), randomToken().slice(0, 12));
}

/** The hidden input that carries a token in a form. An error's page may come before {@linkcode csrf}, and then gets none. */
export function csrfField(): Html {
  if (!hasCsrf() && servedRequest()?.error !== undefined) return html``;
  return html`<input type="hidden" name="${FIELD}" value="${csrfToken()}">`;
}

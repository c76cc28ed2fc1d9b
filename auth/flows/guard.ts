import { type Context, HttpError, isFromStranger, redirect, servedRequest } from "../../http/mod.ts";
import { Session } from "../../session/mod.ts";
import type { AuthRequiredOptions } from "../calls.ts";
import { UnauthenticatedError } from "../errors.ts";
import type { Kit } from "../kit.ts";
import { ACTOR_HEADER, actors } from "../part.ts";
import { isPage, pageToReturnTo, unstored } from "../request.ts";
import type { Account } from "../settings.ts";
import { say } from "../texts.ts";
import { bearerOf, identify, type Identity } from "./identity.ts";
import { hasTwoFactor } from "./two_factor.ts";

export async function requireUser(kit: Kit, options?: AuthRequiredOptions): Promise<Account> {
  return (await requireIdentity(kit, options)).user;
}

export async function requireIdentity(kit: Kit, options: AuthRequiredOptions = {}): Promise<Identity> {
  const { verified, twoFactor, abilities, confirmedWithin } = options;
  const identity = await identify(kit);
  if (!identity) throw detour(kit, "login", new UnauthenticatedError(say("logInFirst")));
  const lacking = abilities?.find((ability) => !allows(identity, ability));
  if (lacking !== undefined) {
    const headers = { "www-authenticate": 'Bearer error="insufficient_scope"' };
    throw new HttpError(403, say("tokenLacks", { ability: lacking }), { headers });
  }
  if (verified && !kit.users.isVerified(identity.user)) {
    throw detour(kit, "unverified", new HttpError(403, say("verifyFirst")));
  }
  if (twoFactor && !await hasTwoFactor(kit, identity.user)) {
    throw detour(kit, "twoFactorSettings", new HttpError(403, say("enableTwoFactorFirst")));
  }
  if (confirmedWithin !== undefined && Date.now() - identity.confirmedAt > confirmedWithin * 1000) {
    throw detour(kit, "confirm", new HttpError(403, say("confirmFirst")));
  }
  const ctx = servedRequest();
  if (ctx && !ctx.isAnswered && identity.carrier === "session") ctx.onResponse(unstoredIfPage);
  return identity;
}

export function forbidden(): HttpError {
  return new HttpError(403, say("forbidden"));
}

export async function hasAbility(kit: Kit, ability: string): Promise<boolean> {
  const identity = await identify(kit);
  return identity !== null && allows(identity, ability);
}

/** Whether no cookie can be what vouches for a request. */
export async function isCsrfExempt(kit: Kit, ctx: Context): Promise<boolean> {
  const { headers } = ctx.received;
  if (actors.has(headers.get(ACTOR_HEADER) ?? "")) return true;
  // It reads no cookie, and sets none.
  if (kit.hasRoute("tokenLogin") && ctx.url.pathname === kit.path("tokenLogin")) return true;
  if (!headers.has("cookie")) return /^Bearer /i.test(headers.get("authorization") ?? "");
  return bearerOf(ctx) !== undefined && !isFromStranger(ctx, []) && await identify(kit) !== null;
}

/** The page that a detour began at, once, or else the home page. */
export function takeReturnPath(kit: Kit): string {
  const path = Session.get<string>(kit.sessionKey("return"));
  if (path !== undefined) Session.delete(kit.sessionKey("return"));
  return path ?? kit.home;
}

/** Notes the page that a link to the login names as `next`, if that is on this site. */
export async function keepReturnPath(kit: Kit, ctx: Context): Promise<void> {
  const next = ctx.query.get("next") ?? "";
  if (isPage(ctx) && /^\/(?![/\\])[^\0- ]{0,2047}$/.test(next)) {
    (await Session.start()).set(kit.sessionKey("return"), next);
  }
}

function unstoredIfPage(response: Response): Response {
  return response.headers.get("content-type")?.startsWith("text/html") ? unstored(response) : response;
}

function allows({ abilities }: Identity, ability: string): boolean {
  return !abilities || abilities.includes("*") || abilities.includes(ability);
}

/** Gives `error`. If it goes on to end a browser's page, the browser is sent to the page `name` instead, and then back. */
function detour(kit: Kit, name: string, error: HttpError): HttpError {
  const ctx = servedRequest();
  if (!ctx || ctx.isAnswered || kit.settings.views === false || !kit.hasRoute(name)) return error;
  if (!isPage(ctx) || bearerOf(ctx) !== undefined) return error;
  ctx.onResponse(async (response) => {
    if (ctx.error !== error || Session.getConfig().transport.type !== "cookie") return;
    const [session, path] = [await Session.start(), pageToReturnTo(ctx)];
    if (path !== undefined && !session.isClosed()) session.set(kit.sessionKey("return"), path);
    await response.body?.cancel();
    return redirect(kit.path(name), 303);
  });
  return error;
}

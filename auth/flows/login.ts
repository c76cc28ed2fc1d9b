import { Context, HttpError, servedRequest } from "../../http/mod.ts";
import { Session } from "../../session/mod.ts";
import type { LoginOptions, LoginResult } from "../calls.ts";
import { UnauthenticatedError } from "../errors.ts";
import type { Kit } from "../kit.ts";
import { ACTOR_HEADER, actors } from "../part.ts";
import type { Account } from "../settings.ts";
import { idOf, newSecret, type Purpose } from "../store/secret.ts";
import { say } from "../texts.ts";
import { identify, idleDeadline, type LoginData, rememberCookie, type SessionLogin, setIdentity } from "./identity.ts";
import { checkSecondFactor, hasTwoFactor } from "./two_factor.ts";

/** A login that waits in the session for its second factor. */
interface PendingLogin {
  key: string;
  stamp: string;
  remember: boolean;
  isProven: boolean;
  expiresAt: number;
}

const PENDING_MS = 10 * 60_000;
const MAX_LOGINS = 100;

/** The users who have just shown a password, a passkey or a provider's word, where others were named by the program. */
const proven = new WeakSet<Account>();

export function markProven(user: Account): Account {
  proven.add(user);
  return user;
}

/** The one way into a session. */
export async function logIn(kit: Kit, given: Account, options: LoginOptions = {}): Promise<LoginResult> {
  const ctx = Context.current();
  const [key, isProven] = [kit.users.keyOf(given), proven.delete(given)];
  // A proof holds for the password as it was read. The program's own model may be older, or lack that column.
  const user = isProven ? given : await kit.users.find(key);
  if (!user) throw new HttpError(403, say("inactive"));
  const needsSecondFactor = await admit(kit, user);
  await leaveFormerLogin(kit, ctx, key);
  const remember = options.remember === true;
  const pending = { key, stamp: kit.users.stampOf(user), remember, isProven };
  if (needsSecondFactor) {
    await Session.regenerate();
    Session.set(kit.sessionKey("pending"), { ...pending, expiresAt: Date.now() + PENDING_MS } satisfies PendingLogin);
  } else await enter(kit, ctx, user, pending);
  return { needsSecondFactor };
}

/** A login for a client that keeps no cookies. It has no session to wait in, so it brings its code along. */
export async function logInForToken(
  kit: Kit,
  user: Account,
  code: unknown,
): Promise<{ token: string; expiresAt: Date }> {
  if (await admit(kit, user)) await checkSecondFactor(kit, user, code);
  const { id, secret, expiresAt } = await store(kit, Context.current(), user, "bearer");
  setIdentity(kit, { user, carrier: "bearer", id, confirmedAt: Date.now() });
  await kit.announce("login", user);
  return { token: secret, expiresAt: new Date(expiresAt) };
}

/** The login that waits for a code, unless it is too old or its user's password has changed. */
export async function pendingLogin(kit: Kit): Promise<PendingLogin & { user: Account } | undefined> {
  const pending = (await Session.start()).get<PendingLogin>(kit.sessionKey("pending"));
  const user = pending && pending.expiresAt > Date.now() && await kit.users.find(pending.key);
  return user && kit.users.stampOf(user) === pending.stamp ? { ...pending, user } : undefined;
}

export async function completeLogin(kit: Kit, code: unknown): Promise<Account> {
  const pending = await pendingLogin(kit);
  if (!pending) throw new UnauthenticatedError(say("logInFirst"));
  await admit(kit, pending.user);
  await checkSecondFactor(kit, pending.user, code);
  await enter(kit, Context.current(), pending.user, pending);
  return pending.user;
}

export async function logOut(kit: Kit): Promise<void> {
  const ctx = Context.current();
  const identity = await identify(kit);
  if (identity?.id) await kit.records.remove(identity.id);
  actors.delete(ctx.received.headers.get(ACTOR_HEADER) ?? "");
  if (identity?.carrier !== "bearer") {
    await Session.destroy();
    await forgetCookie(kit, ctx);
  }
  setIdentity(kit, null);
  if (identity) await kit.announce("logout", identity.user);
}

export async function logOutEverywhere(kit: Kit, user: Account): Promise<void> {
  const owner = kit.users.ownerOf(user);
  const identity = servedRequest() && await identify(kit);
  await kit.records.removeAll(owner, ["login"]);
  if (identity && !identity.abilities && kit.users.ownerOf(identity.user) === owner) await logOut(kit);
}

/** Refuses a user who may not log in, and tells whether this one needs a second factor. */
async function admit(kit: Kit, user: Account): Promise<boolean> {
  if (!await kit.users.isActive(user)) throw new HttpError(403, say("inactive"));
  return await hasTwoFactor(kit, user);
}

async function enter(kit: Kit, ctx: Context, user: Account, how: Omit<PendingLogin, "expiresAt">): Promise<void> {
  const cookie = how.remember ? rememberCookie(kit, ctx) : undefined;
  const { id, secret } = await store(kit, ctx, user, cookie ? "cookie" : "session");
  const confirmedAt = how.isProven ? Date.now() : 0;
  await Session.regenerate();
  Session.delete(kit.sessionKey("pending"));
  Session.set(kit.sessionKey("login"), { id, key: how.key, confirmedAt } satisfies SessionLogin);
  if (cookie) ctx.cookies.set(cookie.withValue(secret).withMaxAge(Math.ceil(kit.settings.lifetimes.remember)));
  setIdentity(kit, { user, carrier: "session", id, confirmedAt });
  await kit.announce("login", user);
}

async function store(
  { users, records, settings }: Kit,
  ctx: Context,
  user: Account,
  purpose: Purpose,
): Promise<{ id: string; secret: string; expiresAt: number }> {
  const [owner, secret] = [users.ownerOf(user), newSecret(users.keyOf(user))];
  const idle = purpose === "session" ? Session.getConfig().idleTimeout : undefined;
  const expiresAt = idle ? idleDeadline(idle) : Date.now() + settings.lifetimes.remember * 1000;
  const data: LoginData = { ip: ctx.ip, userAgent: ctx.received.headers.get("user-agent")?.slice(0, 300) ?? "", idle };
  const id = idOf(purpose, secret);
  await records.add({ id, kind: "login", owner, stamp: users.stampOf(user), usedAt: Date.now(), expiresAt, data });
  const byUse = (await records.list(owner, "login")).sort((a, b) => b.usedAt - a.usedAt);
  for (const stale of byUse.slice(MAX_LOGINS)) await records.remove(stale.id);
  return { id, secret, expiresAt };
}

/** Ends the login that this browser had. Another user's session ends with it. */
async function leaveFormerLogin(kit: Kit, ctx: Context, key: string): Promise<void> {
  const former = (await Session.start()).get<SessionLogin>(kit.sessionKey("login"));
  await forgetCookie(kit, ctx);
  setIdentity(kit, null);
  if (!former) return;
  await kit.records.remove(former.id);
  if (former.key === key) Session.delete(kit.sessionKey("login"));
  else await Session.destroy();
}

async function forgetCookie(kit: Kit, ctx: Context): Promise<void> {
  const cookie = rememberCookie(kit, ctx);
  const secret = cookie && ctx.cookies.get(cookie.getName());
  if (!cookie || !secret) return;
  await kit.records.remove(idOf("cookie", secret));
  ctx.cookies.delete(cookie);
}

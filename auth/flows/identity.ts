import { reportFailure, Scope } from "../../core/mod.ts";
import { type Context, type Cookie, servedRequest } from "../../http/mod.ts";
import { Log } from "../../log/mod.ts";
import { Session, sessionCookie } from "../../session/mod.ts";
import type { Kit } from "../kit.ts";
import { ACTOR_HEADER, actors } from "../part.ts";
import type { Account } from "../settings.ts";
import type { AuthRecord } from "../store/records.ts";
import { idOf, keyIn } from "../store/secret.ts";

/** Who a request is from, and what says so. */
export interface Identity {
  user: Account;
  /** What carries the login or token. Without one, the program itself has named the user. */
  carrier: "session" | "bearer" | undefined;
  /** The login's or token's record. */
  id?: string;
  /** What an API token may do. A login may do all. */
  abilities?: readonly string[];
  /** When the user last proved who they are. */
  confirmedAt: number;
}

/** What the session holds of a login. */
export interface SessionLogin {
  id: string;
  key: string;
  confirmedAt: number;
}

/** The data of a login's record. */
export interface LoginData {
  ip: string;
  userAgent: string;
  /** The seconds that it lasts unused, if it lives in a session alone. */
  idle?: number;
}

const TOUCH_EVERY = 300;

export async function currentUser(kit: Kit): Promise<Account | null> {
  return (await identify(kit))?.user ?? null;
}

/** Who the running work is for. A request finds out once. */
export function identify(kit: Kit): Promise<Identity | null> {
  const known = kit.identitySlot.personal();
  if (known) return known;
  const ctx = servedRequest();
  if (!ctx) return Promise.resolve(null);
  const { owner } = Scope.current();
  return kit.identitySlot.set(
    find(kit, ctx).then((identity) => identity && name(kit, identity), (error) => {
      kit.identitySlot.set(undefined, owner);
      throw error;
    }),
    owner,
  );
}

/** Makes the rest of the request this user's, or nobody's. */
export function setIdentity(kit: Kit, identity: Identity | null): void {
  kit.identitySlot.set(Promise.resolve(identity && name(kit, identity)), Scope.current().owner);
}

export async function within<T>(kit: Kit, user: Account, work: () => T | Promise<T>): Promise<T> {
  const scope = Scope.current().nest();
  kit.users.keyOf(user);
  kit.identitySlot.set(Promise.resolve({ user, carrier: undefined, confirmedAt: 0 }), scope);
  return await scope.run(work);
}

/** The secret of ours that a request carries as a Bearer token. Any other may be meant for a proxy. */
export function bearerOf({ received }: Context): string | undefined {
  return /^Bearer +(cal1_\S*)$/i.exec(received.headers.get("authorization") ?? "")?.[1];
}

/** The cookie of a remembered login, with no value yet. Routes whose session travels in a header take no cookie. */
export function rememberCookie(kit: Kit, ctx: Context): Cookie | undefined {
  const config = Session.getConfig();
  if (config.transport.type !== "cookie") return undefined;
  const sessionName = `${kit.settings.table.replace(/\W/g, "_")}_remember`;
  return sessionCookie({ ...config, sessionName, httpOnly: true, cookieLife: 0 }, ctx.url.protocol === "https:");
}

/** When a login that lasts `idle` seconds unused ends, counting that its use is not written each time. */
export function idleDeadline(idle: number): number {
  return Date.now() + (idle + touchInterval(idle)) * 1000;
}

function touchInterval(idle = Infinity): number {
  return Math.min(TOUCH_EVERY, idle / 10);
}

function name(kit: Kit, identity: Identity): Identity {
  Scope.current().owner.run(() => Log.setWho(kit.users.who(identity.user)));
  return identity;
}

async function find(kit: Kit, ctx: Context): Promise<Identity | null> {
  const actor = actors.size > 0 && actors.get(ctx.received.headers.get(ACTOR_HEADER) ?? "");
  if (actor) {
    const user = await kit.users.find(kit.users.keyOf(actor.user));
    const confirmedAt = actor.abilities ? 0 : Date.now();
    return user && await kit.users.isActive(user)
      ? { user, carrier: undefined, abilities: actor.abilities, confirmedAt }
      : null;
  }
  const bearer = bearerOf(ctx);
  if (bearer === undefined) return await fromSession(kit, ctx) ?? await fromCookie(kit, ctx);
  const found = await open<{ abilities?: string[] }>(kit, ctx, keyIn(bearer), idOf("bearer", bearer));
  if (!found) return null;
  const { user, record: { id, kind, data, createdAt } } = found;
  return { user, carrier: "bearer", id, abilities: data.abilities, confirmedAt: kind === "login" ? createdAt : 0 };
}

async function fromSession(kit: Kit, ctx: Context): Promise<Identity | undefined> {
  const session = await Session.start();
  const login = session.get<SessionLogin>(kit.sessionKey("login"));
  if (!login) return undefined;
  const found = await open(kit, ctx, login.key, login.id);
  if (found) return { user: found.user, carrier: "session", id: login.id, confirmedAt: login.confirmedAt };
  // What else the session holds was that user's too.
  if (!session.isClosed()) await Session.destroy();
}

// The cookie's secret does not change at each use, so requests that carry it at once all succeed.
async function fromCookie(kit: Kit, ctx: Context): Promise<Identity | null> {
  const cookie = rememberCookie(kit, ctx);
  const secret = cookie && ctx.cookies.get(cookie.getName());
  if (!cookie || !secret) return null;
  const [key, id] = [keyIn(secret), idOf("cookie", secret)];
  const found = await open(kit, ctx, key, id);
  if (!found) {
    if (!ctx.isAnswered) ctx.cookies.delete(cookie);
    return null;
  }
  if (!(await Session.start()).isClosed()) {
    await Session.regenerate();
    Session.set(kit.sessionKey("login"), { id, key: key!, confirmedAt: 0 } satisfies SessionLogin);
  }
  return { user: found.user, carrier: "session", id, confirmedAt: 0 };
}

/** The user of a login or token that still holds. */
async function open<Data>(
  { users, records }: Kit,
  ctx: Context,
  key: string | undefined,
  id: string,
): Promise<{ user: Account; record: AuthRecord<Data> } | undefined> {
  const found = key === undefined ? undefined : await users.findWith<Data & Partial<LoginData>>(key, id);
  if (!found) return undefined;
  const { user, record: { kind, stamp, usedAt, expiresAt, data: { idle } } } = found;
  if (kind === "login" && stamp !== users.stampOf(user) || !await users.isActive(user)) return undefined;
  if (Date.now() - usedAt > touchInterval(idle) * 1000) {
    const touch = () => records.touch({ id, expiresAt: idle ? idleDeadline(idle) : expiresAt });
    ctx.defer(() => reportFailure("The use of a login or token could not be noted:", touch));
  }
  return found;
}

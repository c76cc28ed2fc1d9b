import { checkOptions } from "../core/mod.ts";
import { Cookie, type SameSite } from "../http/mod.ts";
import { SessionError } from "./errors.ts";
import type { SessionRecord } from "./record.ts";
import type { SessionStore } from "./store.ts";
import { KvSessionStore } from "./stores/kv.ts";

/** How sessions are kept, and how their IDs travel. Times are in seconds. */
export interface SessionOptions {
  /** By default a `KvSessionStore` on Deno's default database. */
  store?: SessionStore;
  /**
   * The cookie's name.
   * @default {"caldera"}
   */
  sessionName?: string;
  /** A cookie, which is the default, or a header, by default `X-Session`, for clients that keep no cookies. */
  transport?: { type?: "cookie" | "header"; headerName?: string };
  /** How long a session lasts unused. By default 7,200, or `cookieLife` if that is longer. */
  idleTimeout?: number;
  /** How long a session lasts at most. By default 30 days, or `idleTimeout` if that is longer. */
  absoluteTimeout?: number;
  /**
   * How long the browser keeps the cookie; with 0, until it closes.
   * @default {0}
   */
  cookieLife?: number;
  /**
   * The path under which the cookie is sent.
   * @default {"/"}
   */
  cookiePath?: string;
  /** The domain that the cookie is sent to. By default, only the host that set it. */
  cookieDomain?: string | null;
  /**
   * Whether the cookie travels over HTTPS only. With `"auto"`, it does when the request came over HTTPS.
   * @default {"auto"}
   */
  cookieSecure?: boolean | "auto";
  /**
   * Hides the cookie from scripts.
   * @default {true}
   */
  httpOnly?: boolean;
  /**
   * When the cookie goes with requests from other sites.
   * @default {"Lax"}
   */
  cookieSameSite?: SameSite;
}

/** {@linkcode SessionOptions} with the defaults filled in. */
export type SessionConfig = Readonly<
  Required<SessionOptions> & { transport: { type: "cookie" | "header"; headerName: string } }
>;

const THIRTY_DAYS = 30 * 86_400;

export function toSessionConfig(options: SessionOptions): SessionConfig {
  const {
    cookieLife = 0,
    idleTimeout = Math.max(7200, cookieLife),
    absoluteTimeout = Math.max(THIRTY_DAYS, idleTimeout),
  } = options;
  const config: SessionConfig = {
    store: options.store ?? new KvSessionStore(),
    sessionName: options.sessionName ?? "caldera",
    transport: Object.freeze({
      type: options.transport?.type ?? "cookie",
      headerName: options.transport?.headerName ?? "X-Session",
    }),
    idleTimeout,
    absoluteTimeout,
    cookieLife,
    cookiePath: options.cookiePath ?? "/",
    cookieDomain: options.cookieDomain ?? "",
    cookieSecure: options.cookieSecure ?? "auto",
    httpOnly: options.httpOnly ?? true,
    cookieSameSite: options.cookieSameSite ?? "Lax",
  };
  checkOptions("session", options, Object.keys(config) as (keyof SessionConfig)[]);
  checkOptions("transport", options.transport ?? {}, ["type", "headerName"]);
  if (!(idleTimeout > 0 && Number.isFinite(idleTimeout) && absoluteTimeout > 0 && cookieLife >= 0)) {
    throw new SessionError("idleTimeout and absoluteTimeout are seconds above 0, and cookieLife is 0 or more.");
  }
  if (!/^(cookie|header)$/.test(config.transport.type)) {
    throw new SessionError('A session\'s transport is "cookie" or "header".');
  }
  // A bad name or attribute should stop the start, not the first login.
  String(sessionCookie(config, false));
  return Object.freeze(config);
}

/** The session's cookie, with no value yet. */
export function sessionCookie(config: SessionConfig, isHttps: boolean): Cookie {
  const cookie = new Cookie(config.sessionName).withPath(config.cookiePath).withDomain(config.cookieDomain ?? "")
    .withHttpOnly(config.httpOnly)
    .withSameSite(config.cookieSameSite).withSecureOnly(config.cookieSecure === "auto" ? isHttps : config.cookieSecure);
  return config.cookieLife > 0 ? cookie.withMaxAge(Math.ceil(config.cookieLife)) : cookie;
}

/** When a session ends, unless it is used before. */
export function deadlineOf(
  { savedAt, createdAt }: Pick<SessionRecord, "savedAt" | "createdAt">,
  config: SessionConfig,
): number {
  return Math.ceil(Math.min(savedAt + config.idleTimeout * 1000, createdAt + config.absoluteTimeout * 1000));
}

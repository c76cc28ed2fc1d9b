import type { ActiveSession } from "./active_session.ts";
import type { SessionConfig } from "./config.ts";
import { SessionError } from "./errors.ts";
import { SessionManager, type SessionStartOptions } from "./manager.ts";

function active(): ActiveSession {
  const started = SessionManager.inUse();
  if (!started) throw new SessionError("The session has not been started. Call `await Session.start()` first.");
  return started;
}

/**
 * The current request's session. A request that never starts it touches no store.
 *
 * ```ts
 * import { Application, MemorySessionStore, Session } from "@caldera/core";
 *
 * new Application({ session: { store: new MemorySessionStore() } }).router.get("/", async () => {
 *   await Session.start();
 *   Session.set("visits", (Session.get<number>("visits") ?? 0) + 1);
 * });
 * ```
 */
export class Session {
  private constructor() {}

  /** Loads the session, once. An ID that a client sends is never adopted unless the store knows it; one passed here is. */
  static start(id?: string | null, options?: SessionStartOptions): Promise<ActiveSession> {
    return SessionManager.current().start(id, options);
  }

  /** Whether it has been started, and not destroyed. */
  static hasStarted(): boolean {
    return SessionManager.started() !== undefined;
  }

  /** The options in force, with their defaults. */
  static getConfig(): SessionConfig {
    return SessionManager.current().config;
  }

  /** Its ID. */
  static id(): string {
    return active().id();
  }

  /** A value, or `undefined`. A change made inside an object that this returns is saved too. */
  static get<T = unknown>(key: string): T | undefined {
    return active().get(key);
  }

  /** Whether there is a value. */
  static has(key: string): boolean {
    return active().has(key);
  }

  /** Every value, by key. */
  static all(): Record<string, unknown> {
    return active().all();
  }

  /** Sets a value: JSON's types, `Date`, `Map`, `Set`, `bigint` or bytes. */
  static set(key: string, value: unknown): void {
    active().set(key, value);
  }

  /** Sets a value unless there is one, and tells whether it did. */
  static add(key: string, value: unknown): boolean {
    return active().add(key, value);
  }

  /** Removes a value. */
  static delete(key: string): void {
    active().delete(key);
  }

  /** A value, which `make` supplies if there is none. If `make` is async, await the result. */
  static getOrSet<T>(key: string, make: () => T): T {
    return active().getOrSet(key, make);
  }

  /** Keeps a value until a request reads it with {@linkcode Session.getFlash}. */
  static flash(key: string, value: unknown): void {
    active().flash(key, value);
  }

  /** A flashed value. It can be read again in this request, and is gone after it. */
  static getFlash<T = unknown>(key: string): T | undefined {
    return active().getFlash(key);
  }

  /** What was typed into a field of the form that has just failed. */
  static old<T = string>(key: string): T | undefined {
    return active().old(key);
  }

  /** The messages of the form that has just failed, by field. */
  static errors(): Record<string, string[] | undefined> {
    return active().errors();
  }

  /** Gives the session a new ID, and ends the old one. Call it at login. */
  static async regenerate(): Promise<void> {
    await (await Session.start()).regenerate();
  }

  /** Saves the session now. It can still be read, but not changed. */
  static async close(): Promise<void> {
    await SessionManager.started()?.close();
  }

  /** Whether it has been closed. */
  static isClosed(): boolean {
    return SessionManager.started()?.isClosed() ?? false;
  }

  /** Removes the session from the store and the client. What is set after it goes into a new one. */
  static async destroy(): Promise<void> {
    await (await Session.start()).destroy();
  }
}

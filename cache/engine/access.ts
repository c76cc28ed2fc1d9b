import { Pruner, report, toStoreError, withDeadline } from "../../core/mod.ts";
import { CacheError, CacheStoreError } from "../errors.ts";
import type { CacheStore } from "../store.ts";

const REMIND_EVERY_MS = 60_000;
/** A failure that took this long would slow every request, so reads then leave the store alone for a while. */
const SLOW_MS = 1000;
const REST_MS = 5000;

const DEADLINE_SECONDS = 5;

const toCacheError = (cause: unknown) => toStoreError("The cache's store", CacheStoreError, CacheError, cause);
const late = () => new CacheStoreError(`The cache's store did not answer in ${DEADLINE_SECONDS} s.`);

/** Uses a store: it gives each call a deadline, turns faults into `CacheStoreError`, and now and then prunes. */
export class Access {
  /** The locks that this process holds, which it need not ask the store about. */
  readonly heldLocks = new Map<string, AbortSignal>();
  readonly #store: CacheStore;
  readonly #pruner: Pruner;
  #restsUntil = 0;
  #toldAt = -Infinity;

  constructor(store: CacheStore) {
    this.#store = store;
    this.#pruner = new Pruner("Expired values of the cache", () => store.prune());
  }

  get isHeldUp(): boolean {
    return Boolean(this.#store.isHeldUp?.());
  }

  async read(keys: readonly string[]): Promise<(string | undefined)[]> {
    return (await this.#call(Promise.try(() => this.#store.read(keys)))).map((text) => text ?? undefined);
  }

  /**
   * What `use` makes of a key's text, or what `doWithout` gives if the store is down or resting. This is a hit's path, where
   * each promise shows in the time, so it makes one only if the store does.
   */
  peek<T>(
    key: string,
    use: (text: string | undefined) => T | Promise<T>,
    doWithout: () => T | Promise<T>,
  ): T | Promise<T> {
    if (this.#restsUntil > 0 && performance.now() < this.#restsUntil) return doWithout();
    let texts: ReturnType<CacheStore["read"]>;
    try {
      texts = this.#store.read([key]);
    } catch (error) {
      texts = Promise.reject(error);
    }
    if (Array.isArray(texts)) return use(texts[0] ?? undefined);
    const started = Date.now();
    return this.#inTime(texts).then((texts) => {
      this.#restsUntil = 0;
      return use(texts[0] ?? undefined);
    }, (error) => {
      this.tolerate(this.#fail(error, started));
      return doWithout();
    });
  }

  write(key: string, text: string, ttl: number): Promise<void> {
    this.#pruner.nudge();
    return this.#call(Promise.try(() => this.#store.write(key, text, ttl)));
  }

  swap(key: string, expected: string | undefined, text: string | undefined, ttl = 0): Promise<boolean> {
    this.#pruner.nudge();
    return this.#call(Promise.try(() => this.#store.swap(key, expected, text, ttl)));
  }

  delete(key: string): Promise<void> {
    return this.#call(Promise.try(() => this.#store.delete(key)));
  }

  /** It has no deadline, as its time grows with the cache. */
  clear(): Promise<void> {
    return this.#store.clear().catch((cause) => Promise.reject(toCacheError(cause)));
  }

  /** Logs a fault that the caller goes on after, at most once a minute. */
  readonly tolerate = (error: unknown): undefined => {
    if (performance.now() - this.#toldAt < REMIND_EVERY_MS) return;
    this.#toldAt = performance.now();
    report("error", "The cache was left out:", error);
  };

  async idle(): Promise<void> {
    await this.#pruner.idle();
  }

  #call<T>(work: Promise<T>): Promise<T> {
    const started = Date.now();
    return this.#inTime(work).then((result) => {
      this.#restsUntil = 0;
      return result;
    }, (error) => Promise.reject(this.#fail(error, started)));
  }

  #inTime<T>(work: Promise<T>): Promise<T> {
    return this.#store.hasDeadlines ? work : withDeadline(work, DEADLINE_SECONDS, late);
  }

  #fail(error: unknown, started: number): Error {
    if (Date.now() - started > SLOW_MS) this.#restsUntil = performance.now() + REST_MS;
    return toCacheError(error);
  }
}

import { codec, noteIfProcessLocal } from "../../core/mod.ts";
import { afterAllCommits, databasesInTransaction } from "../../db/mod.ts";
import type { CacheSetOptions, LockingOptions, RememberOptions } from "../options.ts";
import type { CacheStore } from "../store.ts";
import { Access } from "./access.ts";
import { Counters } from "./counters.ts";
import { Entries, isFresh } from "./entries.ts";
import { softMark } from "./entry.ts";
import { checkFunction, toKey, toTerms } from "./inputs.ts";
import { withLock } from "./lock.ts";
import { Remembering } from "./remembering.ts";
import { stampTags } from "./tags.ts";
import { MARK_SECONDS } from "./uncommitted.ts";

export async function startEngine(store: CacheStore): Promise<Engine> {
  noteIfProcessLocal("The cache, with its locks,", store);
  return new Engine(new Entries(new Access(store), await codec.get()));
}

/** What the facade's calls do, the same on every store. */
export class Engine {
  readonly access: Access;
  readonly #entries: Entries;
  readonly #remembering: Remembering;
  readonly #counters: Counters;

  constructor(entries: Entries) {
    this.access = entries.access;
    this.#entries = entries;
    this.#remembering = new Remembering(entries);
    this.#counters = new Counters(entries);
  }

  get(name: string): unknown {
    return this.#entries.look(toKey("v", name), (found) => isFresh(found?.entry) ? found?.value : undefined);
  }

  async set(name: string, value: unknown, options: CacheSetOptions): Promise<void> {
    const { access } = this;
    const key = toKey("v", name);
    const { ttl, tags } = toTerms("Cache.set()", options, ["ttl", "tags"]);
    if (value === undefined || ttl === 0) return await this.delete(name);
    const data = this.#entries.encode(name, value);
    const databases = databasesInTransaction();
    const text = this.#entries.format(data, ttl, await stampTags(access, tags, ttl));
    this.#remembering.forget(key);
    if (databases.length === 0) return await access.write(key, text, ttl);
    // The old value goes now, so that it cannot outlive a crash just after the commit.
    await access.write(key, softMark(), MARK_SECONDS);
    await this.#entries.uncommitted.hold(databases, key, text, () => access.write(key, text, ttl));
  }

  remember(name: string, options: RememberOptions, compute: () => unknown): unknown {
    checkFunction("Cache.remember()", compute);
    const { ttl, stale, tags } = toTerms("Cache.remember()", options, ["ttl", "tags", "stale"]);
    const key = toKey("v", name);
    return this.#entries.look(key, (found) => {
      if (isFresh(found?.entry)) return found?.value;
      const encoded = async () => this.#entries.encode(name, await compute());
      return this.#remembering.obtain({ key, ttl, stale, tags, compute: encoded }, found);
    });
  }

  async increment(name: string, by: number, options: { ttl?: number }): Promise<number> {
    return await this.#counters.add(name, by, toTerms("Cache.increment()", options, ["ttl"]).ttl);
  }

  async delete(name: string): Promise<void> {
    const key = toKey("v", name);
    const remove = () => (this.#remembering.forget(key), this.access.delete(key));
    const databases = databasesInTransaction();
    // As in #remove, but what this transaction stores under the key later takes the place of the second removal.
    if (databases.length > 0) await this.#entries.uncommitted.hold(databases, key, softMark(), remove);
    await remove();
  }

  async deleteTag(tag: string): Promise<void> {
    const key = toKey("t", tag);
    await this.#remove(() => this.access.delete(key));
  }

  async clear(): Promise<void> {
    this.#entries.uncommitted.forget();
    await this.#remove(() => (this.#remembering.forget(), this.access.clear()));
  }

  lock<T>(name: string, options: LockingOptions, work: (signal: AbortSignal) => T | PromiseLike<T>): Promise<T> {
    return withLock(this.access, name, options, work);
  }

  /** Until a transaction commits, others still read the old rows and may cache them again. So it removes twice. */
  async #remove(remove: () => Promise<void>): Promise<void> {
    await afterAllCommits(databasesInTransaction(), remove);
    await remove();
  }
}

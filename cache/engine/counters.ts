import { KeyedQueue } from "../../core/mod.ts";
import { databasesInTransaction } from "../../db/mod.ts";
import { CacheError, CacheStoreError } from "../errors.ts";
import { type Entries, isFresh } from "./entries.ts";
import { formatEntry } from "./entry.ts";
import { toKey } from "./inputs.ts";
import { pause } from "./lock.ts";

const MAX_ATTEMPTS = 100;

/** Adds to numbers in the cache, by a swap that is tried again when another process has been quicker. */
export class Counters {
  readonly #entries: Entries;
  readonly #queue = new KeyedQueue();

  constructor(entries: Entries) {
    this.#entries = entries;
  }

  add(name: string, by: number, ttl: number): Promise<number> {
    const key = toKey("v", name);
    if (!Number.isFinite(by)) throw new CacheError(`A counter changes by a number, not by ${Deno.inspect(by)}.`);
    const add = () => this.#add(name, key, by, ttl);
    // Taking turns spares the retries, but the one whose turn it is may be waiting for this transaction's connection.
    return databasesInTransaction().length > 0 ? add() : this.#queue.run([key], add);
  }

  async #add(name: string, key: string, by: number, ttl: number): Promise<number> {
    const entries = this.#entries;
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      if (attempt > 1) await pause(attempt / 4);
      const { text, entry, value } = await entries.find(key);
      const { freshUntil = Date.now() + ttl * 1000, tags = [] } = isFresh(entry) ? entry! : {};
      const count = isFresh(entry) ? value : 0;
      if (typeof count !== "number") {
        throw new CacheError(`${JSON.stringify(name)} holds no number, so it cannot be counted.`);
      }
      const next = formatEntry({ freshUntil, tags, data: entries.encode(name, count + by) });
      const left = Math.max(freshUntil - Date.now(), 1) / 1000;
      if (entry && entries.uncommitted.get(key)) {
        await entries.uncommitted.hold(
          databasesInTransaction(),
          key,
          next,
          () => entries.access.write(key, next, left),
        );
      } else if (await entries.access.swap(key, text, next, left)) entries.uncommitted.forget(key);
      else continue;
      return count + by;
    }
    throw new CacheStoreError(`Others kept changing ${JSON.stringify(name)}, through ${MAX_ATTEMPTS} attempts.`);
  }
}

import { checkOptions, Lazy, load, Scope, Slot } from "../core/mod.ts";
import type { Engine } from "./engine/engine.ts";
import { CacheError } from "./errors.ts";
import type { CacheOptions } from "./options.ts";
import type { CacheStore } from "./store.ts";
import { MemoryCacheStore } from "./stores/memory.ts";

const slot = new Slot<CacheSetup>();

/** The cache of an application or a process. All but its store loads at first use. */
export class CacheSetup {
  readonly store: CacheStore;
  #engine: Engine | undefined;
  readonly #loading = new Lazy(async () => {
    const { startEngine } = await load(() => import("./engine/engine.ts"));
    return this.#engine = await startEngine(this.store);
  });

  constructor(options: CacheOptions = {}) {
    const { store = new MemoryCacheStore() } = checkOptions("cache", options, ["store"]);
    if (typeof store?.swap !== "function") {
      throw new CacheError(
        `The cache's store must be an instance, such as new DbCacheStore(), not ${Deno.inspect(store)}.`,
      );
    }
    this.store = store;
  }

  static current(): CacheSetup {
    return slot.get() ?? new CacheSetup().install(Scope.process);
  }

  install(scope: Scope): this {
    return slot.set(this, scope);
  }

  use<T>(work: (engine: Engine) => T | Promise<T>): Promise<T> {
    if (!this.#engine) return this.#loading.get().then(work);
    // Promise.try() would wrap the work's own promise, which costs a hit two more turns.
    try {
      return Promise.resolve(work(this.#engine));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  async close(): Promise<void> {
    await this.#engine?.access.idle();
    await this.store.close();
  }
}

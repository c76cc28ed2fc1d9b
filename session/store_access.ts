import { delay, KeyedQueue, Pruner, storeGuard } from "../core/mod.ts";
import { SessionError, SessionStoreError } from "./errors.ts";
import type { SessionStore } from "./store.ts";

/** The data to store, with its deadline. */
export interface Entry {
  data: string;
  expiresAt: number;
}

const MAX_ATTEMPTS = 50;
const guard = storeGuard("The session store", SessionStoreError, SessionError);

/** Uses a store: it turns faults into 503s, retries a write that lost a race, and now and then prunes. */
export class StoreAccess {
  readonly store: SessionStore;
  readonly #queue = new KeyedQueue();
  readonly #pruner = new Pruner("Expired sessions", () => this.store.prune());

  constructor(store: SessionStore) {
    this.store = store;
  }

  read(key: string): Promise<string | undefined> {
    return guard(() => this.store.read(key));
  }

  delete(key: string): Promise<void> {
    return guard(() => this.store.delete(key));
  }

  /**
   * Replaces a key's data by what `change` makes of it, atomically; `change` returns nothing to leave it. `believed` is the
   * data as last seen, which saves a read when it is still right. It tells whether it wrote.
   */
  update(
    key: string,
    believed: { data: string | undefined } | undefined,
    change: (data: string | undefined) => Entry | undefined,
  ): Promise<boolean> {
    this.#pruner.nudge();
    // Within one process, taking turns spares the retries.
    return guard(() =>
      this.#queue.run([key], async () => {
        for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
          if (attempt > 1) await delay(Math.random() * attempt * 2);
          const current = attempt === 0 && believed ? believed.data : await this.read(key);
          const entry = change(current);
          if (!entry) return false;
          if (await guard(() => this.store.write(key, entry.data, entry.expiresAt, current))) return true;
        }
        throw new SessionStoreError(
          `Other requests kept changing this entry of the session store, through ${MAX_ATTEMPTS} attempts.`,
        );
      })
    );
  }

  async close(): Promise<void> {
    await this.#pruner.idle();
    await this.store.close();
  }
}

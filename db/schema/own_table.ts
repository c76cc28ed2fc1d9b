import type { Needs } from "../../core/mod.ts";
import type { Adapter } from "../adapter.ts";
import { toDatabase } from "../config.ts";
import { resolveDatabase } from "../connections.ts";
import type { Database } from "../database.ts";
import { QueryError } from "../errors.ts";
import { Schema } from "./schema.ts";
import type { Table } from "./table.ts";

/** A table that a part of the framework makes for itself, at first use. */
export class OwnTable {
  readonly #target: string | Database | undefined;
  readonly #name: string;
  readonly #define: (table: Table) => void;
  readonly #ready = new WeakMap<Database, Promise<void>>();

  constructor(target: string | Database | Adapter | undefined, name: string, define: (table: Table) => void) {
    this.#target = typeof target === "object" ? toDatabase(target) : target;
    this.#name = name;
    this.#define = define;
  }

  /** Runs `work` once the table exists. */
  async use<T>(work: (database: Database, table: string) => Promise<T>): Promise<T> {
    const database = resolveDatabase(this.#target);
    if (!this.#ready.has(database)) {
      this.#ready.set(database, new Schema(database).createIfNotExists(this.#name, this.#define));
    }
    let isMade = false;
    try {
      await this.#ready.get(database);
      isMade = true;
      return await work(database, this.#name);
    } catch (error) {
      // The table may have gone with a rollback or a reset, so the next use looks again.
      if (!isMade || error instanceof QueryError) this.#ready.delete(database);
      throw error;
    }
  }

  needs(): Needs {
    return typeof this.#target === "object" ? this.#target.needs() : {};
  }
}

import { sha256 } from "../../core/mod.ts";
import { withSpareConnection } from "../../db/mod.ts";
import { HttpError, servedRequest } from "../../http/mod.ts";
import { networkOf } from "../../session/mod.ts";
import type { AuthLimit } from "../options.ts";
import type { Settings } from "../settings.ts";
import { say } from "../texts.ts";
import { Records } from "./records.ts";

/** One counter: the name of its limit, and whose it is. */
export type Counter = readonly [rule: keyof Settings["throttle"], subject: string];

/** Counts tries in the database, so that every process sees them. A try counts before it is made, so none can race. */
export class Throttle {
  readonly #rules: Settings["throttle"];
  readonly #records: Records;

  constructor({ model, table, throttle }: Settings) {
    this.#rules = throttle;
    // A table of their own, or a count would wait for the locks that its own caller's transaction holds.
    this.#records = new Records(model, `${table}_tries`);
  }

  /** The network of the running request's client, or `undefined` outside one. */
  get client(): string | undefined {
    const ctx = servedRequest();
    return ctx && networkOf(ctx);
  }

  /** Counts a try on all the counters, or on none and throws a 429. */
  async take(...counters: Counter[]): Promise<void> {
    for (const [at, counter] of counters.entries()) {
      const seconds = await this.wait(counter);
      if (seconds === 0) continue;
      await this.giveBack(...counters.slice(0, at));
      throw new HttpError(429, say("tooManyTries", { seconds }), { headers: { "retry-after": String(seconds) } });
    }
  }

  /** Counts one of the running client's requests of a kind. */
  async takeRequest(kind: string): Promise<void> {
    const { client } = this;
    if (client !== undefined) await this.take(["requests", `${kind}\n${client}`]);
  }

  /** Counts a try and gives 0, or gives the seconds until there is room for one. */
  wait(counter: Counter): Promise<number> {
    return this.#apart(() => this.#count(idOf(counter), this.#rules[counter[0]]));
  }

  /** Takes back a try that turned out well. */
  async giveBack(...counters: Counter[]): Promise<void> {
    for (const counter of counters) await this.#apart(() => this.#records.count(idOf(counter), -1, Infinity));
  }

  async clear(...counters: Counter[]): Promise<void> {
    for (const counter of counters) await this.#apart(() => this.#records.remove(idOf(counter)));
  }

  async #count(id: string, { limit, window }: AuthLimit): Promise<number> {
    const records = this.#records;
    while (!await records.count(id, 1, limit)) {
      const present = await records.get(id);
      if (present && present.counter + 1 > limit) {
        return Math.max(Math.ceil((present.expiresAt - Date.now()) / 1000), 1);
      }
      if (present) continue;
      await records.removeIfExpired(id);
      if (await records.add({ id, kind: "count", counter: 1, expiresAt: Date.now() + window * 1000, data: {} })) break;
    }
    return 0;
  }

  /** A failed try ends the caller's transaction, which must not take the count with it. SQLite can only join that. */
  #apart<T>(work: () => Promise<T>): Promise<T> {
    const { database } = this.#records.table;
    return database.dialect.locksRows && database.holdsConnection() ? withSpareConnection(database, work) : work();
  }
}

function idOf([rule, subject]: Counter): string {
  return sha256(`count\n${rule}\n${subject}`);
}

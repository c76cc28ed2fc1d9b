import { backgroundSlot, forkInLanguage, report, reportFailure, settlesWithin } from "../../core/mod.ts";
import { type Database, databasesInTransaction } from "../../db/mod.ts";
import { type Entries, type Found, isFresh } from "./entries.ts";
import { type Entry, firmMark, isFirmMark, softMark } from "./entry.ts";
import type { Terms } from "./inputs.ts";
import { Lease } from "./lease.ts";
import { pause } from "./lock.ts";
import { areCurrent, stampTags } from "./tags.ts";
import { MARK_SECONDS } from "./uncommitted.ts";

/** How long the mark of a process that has died keeps others waiting. */
const LEASE_SECONDS = 5;
/** How long a caller waits for another's computation, before it computes for itself. */
const PATIENCE_SECONDS = 60;

/** One call of `remember`. */
export interface Wish extends Terms {
  key: string;
  /** Computes the value, in its stored form. */
  compute(): Promise<string>;
}

/** What this process is doing about a key, for its other callers to share. It gives the value, or nothing to look again. */
interface Flight {
  /** The mark in the store that it stands for. */
  mark: string;
  /** The text that the mark is replacing, until the store has answered. */
  replacing?: { text: string | undefined };
  /** The versions of its tags, from before it began to compute. */
  tags?: Entry["tags"];
  result: Promise<string | undefined>;
}

const NO_STORE = "no store";

/** Gets values computed once, however many ask for them. */
export class Remembering {
  readonly #entries: Entries;
  readonly #flights = new Map<string, Flight>();
  readonly #refreshing = new Set<string>();
  /** The stored form of `undefined`, which is given to all who wait and not kept. */
  readonly #nothing: string;

  constructor(entries: Entries) {
    this.#entries = entries;
    this.#nothing = entries.encode("", undefined);
  }

  /** Gives the value of a key in which nothing fresh was `found`. */
  async obtain(wish: Wish, found: Found | undefined): Promise<unknown> {
    const entries = this.#entries;
    const deadline = performance.now() / 1000 + PATIENCE_SECONDS;
    for (; !isFresh(found?.entry); found = await entries.look(wish.key, (found) => found)) {
      const databases = databasesInTransaction();
      if (found?.entry && Date.now() < found.entry.freshUntil + wish.stale * 1000) {
        this.#refresh(wish, found.text!);
        return found.value;
      }
      if (databases.length > 0) return entries.decode(await this.#computeUncommitted(wish, found, databases));

      const shared = this.#flightFor(wish.key, found);
      // One that began before a tag was deleted would bring the old value.
      const isOutdated = found && shared?.tags?.length &&
        !await areCurrent(entries.access, shared.tags).catch(() => true);
      const { result } = shared ?? this.#launch(wish, found, deadline);
      const isLate = shared && !await settlesWithin(result, deadline - performance.now() / 1000);
      const data = isLate || isOutdated ? undefined : await result;
      if (data !== undefined) return entries.decode(data);
      if (performance.now() / 1000 < deadline) continue;
      report(
        "warning",
        `Cache.remember() waited ${PATIENCE_SECONDS} s for ${
          wish.key.slice(3)
        }. Its computation hangs, or asks for itself.`,
      );
      return entries.decode(await wish.compute());
    }
    return found?.value;
  }

  /** Keeps later callers from sharing what is under way for a key, or for any. */
  forget(key?: string): void {
    if (key === undefined) this.#flights.clear();
    else this.#flights.delete(key);
  }

  /** A flight counts only while its mark stands, or is about to. Otherwise the key has been deleted since it began. */
  #flightFor(key: string, found: Found | undefined): Flight | undefined {
    const flight = this.#flights.get(key);
    if (!flight || !found) return flight;
    return flight.mark === found.text || flight.replacing && flight.replacing.text === found.text ? flight : undefined;
  }

  #launch(wish: Wish, found: Found | undefined, deadline: number): Flight {
    const flight = { mark: !found ? NO_STORE : isFirmMark(found.text) ? found.text : firmMark() } as Flight;
    const work = !found
      ? wish.compute()
      : flight.mark === found.text
      ? this.#outwait(wish.key, flight.mark, deadline)
      : this.#lead(wish, flight, found.text);
    flight.result = work.finally(() => this.#flights.get(wish.key) === flight && this.#flights.delete(wish.key));
    this.#flights.set(wish.key, flight);
    return flight;
  }

  async #lead(wish: Wish, flight: Flight, text: string | undefined): Promise<string | undefined> {
    const { access } = this.#entries;
    let lease: Lease | undefined;
    let tags: Entry["tags"];
    flight.replacing = { text };
    try {
      lease = await Lease.take(access, wish.key, text, flight.mark, LEASE_SECONDS);
      if (!lease) return undefined;
      tags = await stampTags(access, wish.tags, wish.ttl + wish.stale);
    } catch (error) {
      access.tolerate(error);
      await lease?.end();
      return await wish.compute();
    }
    flight.replacing = undefined;
    flight.tags = tags;
    let data = this.#nothing;
    try {
      return data = await wish.compute();
    } finally {
      await lease.end(this.#textOf(wish, data, tags), wish.ttl + wish.stale);
    }
  }

  async #outwait(key: string, mark: string, deadline: number): Promise<undefined> {
    for (let round = 0; performance.now() / 1000 < deadline; round++) {
      await pause(round);
      const [text] = await this.#entries.access.read([key]).catch(() => []);
      if (text !== mark) return;
    }
  }

  /** Waiting here could be a deadlock, and what is computed here may never come true. So it is shared with nobody. */
  async #computeUncommitted(wish: Wish, found: Found | undefined, databases: Database[]): Promise<string> {
    const { access, uncommitted } = this.#entries;
    const mark = softMark();
    const prepare = async () =>
      await access.swap(wish.key, found!.text, mark, MARK_SECONDS) &&
      await stampTags(access, wish.tags, wish.ttl + wish.stale);
    const tags = found && !isFirmMark(found.text) && await prepare().catch(access.tolerate);
    const data = await wish.compute();
    const text = tags && this.#textOf(wish, data, tags);
    if (text) {
      // What has replaced the mark may have been computed from the rows before this commit.
      const store = async () =>
        await access.swap(wish.key, mark, text, wish.ttl + wish.stale) || await access.delete(wish.key);
      await uncommitted.hold(databases, wish.key, text, () => store().catch(access.tolerate));
    }
    return data;
  }

  #refresh(wish: Wish, old: string): void {
    const { access } = this.#entries;
    const { key } = wish;
    if (this.#refreshing.has(key)) return;
    this.#refreshing.add(key);
    const refresh = async () => {
      const lease = await Lease.take(access, `l:${key}`, undefined, firmMark(), LEASE_SECONDS);
      if (!lease) return;
      try {
        if ((await access.read([key]))[0] !== old) return;
        const tags = await stampTags(access, wish.tags, wish.ttl + wish.stale);
        await access.swap(key, old, this.#textOf(wish, await wish.compute(), tags), wish.ttl + wish.stale);
      } finally {
        await lease.end();
      }
    };
    const refreshing = forkInLanguage()
      .complete(() => reportFailure("A stale value of the cache could not be refreshed:", refresh))
      .finally(() => this.#refreshing.delete(key));
    backgroundSlot.get()?.track(refreshing);
  }

  #textOf({ ttl, stale }: Wish, data: string, tags: Entry["tags"]): string | undefined {
    return data === this.#nothing || ttl + stale === 0 ? undefined : this.#entries.format(data, ttl, tags);
  }
}

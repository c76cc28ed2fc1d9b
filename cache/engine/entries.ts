import { type Codec, messageOf } from "../../core/mod.ts";
import { CacheError } from "../errors.ts";
import type { Access } from "./access.ts";
import { type Entry, formatEntry, parseEntry } from "./entry.ts";
import { isPlainJson } from "./plain_json.ts";
import { areCurrent } from "./tags.ts";
import { Uncommitted } from "./uncommitted.ts";

/** Starts a value that is kept as JSON, which reads in half the time of the form that keeps every type. */
const AS_JSON = "j";

/** What a key holds: its text, and if that is an entry that still counts, the entry and a new copy of its value. */
export interface Found {
  text: string | undefined;
  entry?: Entry;
  value?: unknown;
}

/** Reads entries as the running code should see them, and makes their text. */
export class Entries {
  readonly access: Access;
  readonly uncommitted = new Uncommitted();
  readonly #codec: Codec;

  constructor(access: Access, codec: Codec) {
    this.access = access;
    this.#codec = codec;
  }

  /** What `use` makes of a key's contents, or of nothing if the store is down. It is a promise only if it must be. */
  look<T>(key: string, use: (found?: Found) => T | Promise<T>): T | Promise<T> {
    return this.access.peek(key, (text) => {
      const found = this.#judge(key, text);
      return found instanceof Promise ? found.catch(this.access.tolerate).then(use) : use(found);
    }, use);
  }

  async find(key: string): Promise<Found> {
    return await this.#judge(key, (await this.access.read([key]))[0]);
  }

  encode(name: string, value: unknown): string {
    try {
      return isPlainJson(value) ? AS_JSON + JSON.stringify(value) : this.#codec.stringify(value);
    } catch (cause) {
      const { path = "" } = cause as { path?: string };
      throw new CacheError(
        `The cache cannot keep ${JSON.stringify(name)}${path}: ${
          messageOf(cause)
        }. Store plain data, such as a model's toJSON().`,
        { cause },
      );
    }
  }

  decode(data: string): unknown {
    return data[0] === AS_JSON ? JSON.parse(data.slice(1)) : this.#codec.parse(data);
  }

  /** The text of an entry whose `ttl` begins now. */
  format(data: string, ttl: number, tags: Entry["tags"]): string {
    return formatEntry({ freshUntil: Date.now() + ttl * 1000, tags, data });
  }

  #judge(key: string, text: string | undefined): Found | Promise<Found> {
    const entry = parseEntry(this.uncommitted.get(key) ?? text);
    if (!entry) return { text };
    if (entry.tags.length === 0) return this.#open(text, entry);
    return areCurrent(this.access, entry.tags).then((isCurrent) => isCurrent ? this.#open(text, entry) : { text });
  }

  #open(text: string | undefined, entry: Entry): Found {
    try {
      return { text, entry, value: this.decode(entry.data) };
    } catch {
      // A damaged entry is a miss, and the next value replaces it.
      return { text };
    }
  }
}

export function isFresh(entry: Entry | undefined): boolean {
  return entry !== undefined && entry.freshUntil > Date.now();
}

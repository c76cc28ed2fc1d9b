import { checkOptions, ENDPOINT_OPTIONS, type EndpointOptions, type Needs, Resource } from "../../core/mod.ts";
import { RedisConnection } from "../../redis/mod.ts";
import { CacheError, CacheStoreError } from "../errors.ts";
import type { CacheStore } from "../store.ts";

/** Options for a {@linkcode RedisCacheStore}. Its URL is like `redis://:password@host:6379/0`, or `rediss:` for TLS. */
export interface RedisCacheStoreOptions extends EndpointOptions {
  /**
   * What every key starts with.
   * @default {"caldera:cache:"}
   */
  prefix?: string;
  /**
   * Seconds to wait for a connection, and for each answer. 0 is no limit.
   * @default {3}
   */
  timeout?: number;
}

const SWAP = `if (redis.call("GET", KEYS[1]) or "") ~= ARGV[1] then return 0 end
if ARGV[2] == "" then redis.call("DEL", KEYS[1]) else redis.call("SET", KEYS[1], unpack(ARGV, 2)) end
return 1`;

const toList = (text: unknown) => [text as string | null];
const lifetime = (ttl: number) => ttl === Infinity ? [] : ["PX", String(Math.max(Math.ceil(ttl * 1000), 1))];

/** Keeps the cache in Redis, which expires it itself. */
export class RedisCacheStore extends Resource implements CacheStore {
  /** @internal */
  readonly hasDeadlines = true;
  readonly #redis: RedisConnection;
  readonly #prefix: string;

  /** Reads the options. It connects at first use. */
  constructor(options: RedisCacheStoreOptions) {
    super();
    const name = "RedisCacheStore";
    const { prefix = "caldera:cache:" } = checkOptions(name, options, [...ENDPOINT_OPTIONS, "prefix", "timeout"]);
    this.#redis = new RedisConnection({ name, OptionError: CacheError, StoreError: CacheStoreError }, options);
    this.#prefix = prefix;
  }

  /** The text under each key. */
  read(keys: readonly string[]): Promise<(string | null)[]> {
    const [prefix, redis] = [this.#prefix, this.#redis];
    // One key is a hit's case, and its plain answer is quicker to make and to read than a list.
    if (keys.length === 1) return redis.ask(["GET", prefix + keys[0]], toList);
    return redis.ask(["MGET", ...keys.map((key) => prefix + key)], (texts) => texts as (string | null)[]);
  }

  /** Stores text. */
  async write(key: string, text: string, ttl: number): Promise<void> {
    await this.#redis.send("SET", this.#prefix + key, text, ...lifetime(ttl));
  }

  /** Stores or removes text, if the present text is `expected`. */
  async swap(key: string, expected: string | undefined, text: string | undefined, ttl: number): Promise<boolean> {
    return await this.#redis.send(
      "EVAL",
      SWAP,
      "1",
      this.#prefix + key,
      expected ?? "",
      text ?? "",
      ...lifetime(ttl),
    ) === 1;
  }

  /** Removes the text. */
  async delete(key: string): Promise<void> {
    await this.#redis.send("DEL", this.#prefix + key);
  }

  /** Removes its own values and tags, a thousand keys at a time, and nothing else in that database. */
  async clear(): Promise<void> {
    const pattern = `${this.#prefix.replace(/[\\*?[\]]/g, "\\$&")}[vt]:[=#]*`;
    let [cursor, keys] = ["0", [] as string[]];
    do {
      [cursor, keys] = await this.#redis.send("SCAN", cursor, "MATCH", pattern, "COUNT", "1000") as [string, string[]];
      if (keys.length > 0) await this.#redis.send("UNLINK", ...keys);
    } while (cursor !== "0");
  }

  /** Does nothing: Redis removes what has expired. */
  prune(): Promise<void> {
    return Promise.resolve();
  }

  /** Closes the connection. */
  close(): Promise<void> {
    return this.#redis.close();
  }

  /** The server's address, and the environment, which the driver reads as it loads. */
  needs(): Needs {
    return this.#redis.needs();
  }
}

import { checkOptions, ENDPOINT_OPTIONS, type EndpointOptions, type Needs, Resource } from "../../core/mod.ts";
import { RedisConnection } from "../../redis/mod.ts";
import { SessionError, SessionStoreError } from "../errors.ts";
import type { SessionStore } from "../store.ts";

/** Options for a {@linkcode RedisSessionStore}. Its URL is like `redis://:password@host:6379/0`, or `rediss:` for TLS. */
export interface RedisSessionStoreOptions extends EndpointOptions {
  /**
   * What every key starts with.
   * @default {"caldera:session:"}
   */
  prefix?: string;
  /**
   * Seconds to wait for a connection, and for each answer. 0 is no limit.
   * @default {3}
   */
  timeout?: number;
}

const SWAP = `if (redis.call("GET", KEYS[1]) or "") ~= ARGV[1] then return 0 end
redis.call("SET", KEYS[1], ARGV[2], "PX", ARGV[3])
return 1`;

/** Keeps sessions in Redis, which expires them itself. While Redis is down requests fail at once, and each tries to reconnect. */
export class RedisSessionStore extends Resource implements SessionStore {
  readonly #redis: RedisConnection;
  readonly #prefix: string;

  /** Reads the options. It connects at first use. */
  constructor(options: RedisSessionStoreOptions) {
    super();
    const name = "RedisSessionStore";
    const { prefix = "caldera:session:" } = checkOptions(name, options, [...ENDPOINT_OPTIONS, "prefix", "timeout"]);
    this.#redis = new RedisConnection({ name, OptionError: SessionError, StoreError: SessionStoreError }, options);
    this.#prefix = prefix;
  }

  /** The data, unless it is missing or expired. */
  read(key: string): Promise<string | undefined> {
    return this.#redis.ask(["GET", this.#prefix + key], (data) => data as string | null ?? undefined);
  }

  /** Stores the data if the present data is `expected`. */
  async write(key: string, data: string, expiresAt: number, expected: string | undefined): Promise<boolean> {
    const lifetime = String(Math.max(Math.ceil(expiresAt - Date.now()), 1));
    return await this.#redis.send("EVAL", SWAP, "1", this.#prefix + key, expected ?? "", data, lifetime) === 1;
  }

  /** Removes the data. */
  async delete(key: string): Promise<void> {
    await this.#redis.send("DEL", this.#prefix + key);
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

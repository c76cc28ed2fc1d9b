import { Lazy, type Needs, Resource, withDeadline } from "../../core/mod.ts";
import { SessionError, SessionStoreError } from "../errors.ts";
import type { SessionStore } from "../store.ts";

/** Options for a {@linkcode RedisSessionStore}. */
export interface RedisStoreOptions {
  /** Such as `redis://:password@host:6379/0`, or `rediss:` for TLS. */
  url: string | URL;
  /**
   * What every key starts with.
   * @default {"caldera:session:"}
   */
  prefix?: string;
  /**
   * Seconds to wait for a connection, and for each answer.
   * @default {3}
   */
  timeout?: number;
}

/** What is used of the driver's client. */
interface Client {
  readonly isOpen: boolean;
  readonly isReady: boolean;
  sendCommand(command: string[]): Promise<unknown>;
  destroy(): void;
  unref(): void;
}

const SWAP = `if (redis.call("GET", KEYS[1]) or "") ~= ARGV[1] then return 0 end
redis.call("SET", KEYS[1], ARGV[2], "PX", ARGV[3])
return 1`;

/** Keeps sessions in Redis, which expires them itself. While Redis is down requests fail at once, and each tries to reconnect. */
export class RedisSessionStore extends Resource implements SessionStore {
  readonly #url: URL;
  readonly #prefix: string;
  readonly #timeout: number;
  #client = new Lazy(() => this.#connect());

  /** Reads the options. It connects at first use. */
  constructor({ url, prefix = "caldera:session:", timeout = 3 }: RedisStoreOptions) {
    super();
    const parsed = URL.parse(url);
    if (!parsed || !/^rediss?:$/.test(parsed.protocol)) {
      throw new SessionError("A Redis URL starts with redis:// or rediss://.");
    }
    this.#url = parsed;
    this.#prefix = prefix;
    this.#timeout = timeout;
  }

  /** The data, unless it is missing or expired. */
  async read(key: string): Promise<string | undefined> {
    return await this.#send("GET", this.#prefix + key) as string | null ?? undefined;
  }

  /** Stores the data if the present data is `expected`. */
  async write(key: string, data: string, expiresAt: number, expected: string | undefined): Promise<boolean> {
    const lifetime = String(Math.max(Math.ceil(expiresAt - Date.now()), 1));
    return await this.#send("EVAL", SWAP, "1", this.#prefix + key, expected ?? "", data, lifetime) === 1;
  }

  /** Removes the data. */
  async delete(key: string): Promise<void> {
    await this.#send("DEL", this.#prefix + key);
  }

  /** Does nothing: Redis removes what has expired. */
  prune(): Promise<void> {
    return Promise.resolve();
  }

  /** Closes the connection. */
  async close(): Promise<void> {
    destroy(await this.#client.take());
  }

  /** The server's address, and the environment, which the driver reads as it loads. */
  needs(): Needs {
    return { net: [`${this.#url.hostname}:${this.#url.port || 6379}`], env: [] };
  }

  async #send(...command: string[]): Promise<unknown> {
    const held = this.#client;
    let client = await held.get();
    if (!client.isReady) {
      if (this.#client === held) this.#client = new Lazy(() => this.#connect());
      client = await this.#client.get();
    }
    return await this.#inTime(client, client.sendCommand(command));
  }

  async #connect(): Promise<Client> {
    const { createClient } = await import("npm:@redis/client@^6.4.0");
    const client = createClient({
      url: this.#url.href,
      disableOfflineQueue: true,
      socket: { reconnectStrategy: false, connectTimeout: this.#timeout * 1000 },
    });
    // With no listener, a server's restart would end this process. The command that it hits reports it.
    client.on("error", () => {});
    await this.#inTime(client, client.connect());
    // The deadline's timer keeps the process running while a command is under way.
    client.unref();
    return client;
  }

  #inTime<T>(client: Client, work: Promise<T>): Promise<T> {
    return withDeadline(work, this.#timeout, () => {
      destroy(client);
      return new SessionStoreError(`Redis at ${this.#url.host} did not answer in ${this.#timeout} s.`);
    });
  }
}

function destroy(client: Client | undefined): void {
  if (client?.isOpen) client.destroy();
}

import {
  type Endpoint,
  type EndpointOptions,
  type ErrorClass,
  formatAddress,
  isIpAddress,
  Lazy,
  load,
  type Needs,
  toEndpoint,
} from "../core/mod.ts";
import { Line, type RedisClient } from "./line.ts";

/** The store that a connection serves. */
export interface RedisUser {
  name: string;
  /** For a wrong option. */
  OptionError: ErrorClass;
  /** For a server that does not answer. */
  StoreError: ErrorClass;
}

const asItIs = (answer: unknown) => answer;

/** One connection to Redis, made at first use. While Redis is down commands fail at once, and each tries to reconnect. */
export class RedisConnection {
  readonly #user: RedisUser;
  readonly #endpoint: Endpoint & { port: number };
  readonly #timeout: number;
  #line = new Lazy(() => this.#connect());
  /** The line that was last given out, which spares a command the wait for a promise. */
  #latest: Line | undefined;
  /** Gives up the connection that is being made. */
  #connecting: AbortController | undefined;

  /** `timeout` is the seconds to wait for a connection, and for each answer. 0 is no limit. */
  constructor(user: RedisUser, options: EndpointOptions & { timeout?: number }) {
    // An unset variable must not come to mean whatever server is on this machine.
    if (!options.url && !options.host) throw new user.OptionError(`${user.name} needs a \`url\` or a \`host\`.`);
    const { port = 6379, tls, ...endpoint } = toEndpoint(user.name, options, ["redis", "rediss"]);
    if (!/^\d*$/.test(endpoint.path ?? "")) {
      throw new user.OptionError("The path of a Redis URL is a database's number.");
    }
    this.#user = user;
    this.#endpoint = { ...endpoint, port, tls: tls ?? (endpoint.scheme === "rediss" && {}) };
    this.#timeout = (options.timeout ?? 3) || Infinity;
    if (!(this.#timeout > 0)) {
      throw new user.OptionError(
        `${user.name}: timeout must be seconds, 0 or more, not ${Deno.inspect(options.timeout)}.`,
      );
    }
  }

  /** Closes the connection at once, which fails the commands that wait. */
  async close(): Promise<void> {
    const closed = () => new this.#user.StoreError(`${this.#user.name} was closed before Redis had answered.`);
    this.#latest = undefined;
    this.#connecting?.abort(closed());
    (await this.#line.take())?.cut(closed);
  }

  /** The server's address, and the environment, which the driver reads as it loads. */
  needs(): Needs {
    return { net: [this.#address], env: [] };
  }

  get #address(): string {
    return formatAddress(this.#endpoint.host, this.#endpoint.port);
  }

  /** Sends a command, and gives its answer. It is never sent twice. */
  send(...command: string[]): Promise<unknown> {
    const line = this.#latest;
    return line?.client.isReady ? line.send(command, asItIs) : this.#sendAnew(command, asItIs);
  }

  /**
   * Sends a command that changes nothing, and gives what `read` makes of the answer, with no promise more. A connection
   * that was dropped while it was idle may show it only now, so then the command goes once more, on a new one.
   */
  ask<T>(command: string[], read: (answer: unknown) => T): Promise<T> {
    const line = this.#latest;
    const anew = () => this.#sendAnew(command, read);
    return line?.client.isReady ? line.send(command, read, anew) : anew();
  }

  /** Runs work on the driver's client, within one timeout. After an outage that is another client. */
  async use<T>(work: (client: RedisClient) => Promise<T>): Promise<T> {
    const line = this.#latest?.client.isReady ? this.#latest : await this.#reconnect();
    return await line.inTime(work(line.client));
  }

  async #sendAnew<T>(command: string[], read: (answer: unknown) => T): Promise<T> {
    return await (await this.#reconnect()).send(command, read);
  }

  async #reconnect(): Promise<Line> {
    const held = this.#line;
    const line = await held.get();
    if (line.client.isReady) return this.#latest = line;
    if (this.#line === held) this.#line = new Lazy(() => this.#connect());
    return this.#latest = await this.#line.get();
  }

  async #connect(): Promise<Line> {
    const connecting = this.#connecting = new AbortController();
    const { signal } = connecting;
    const { createClient } = await load(() => import("npm:@redis/client@^6.4.0"));
    signal.throwIfAborted();
    const { host, port, user, password, path, tls } = this.#endpoint;
    // The driver's `connectTimeout` stays on the socket, where each read and write winds it up again. So there is none,
    // and the signal closes a socket that is still connecting, which the driver's `destroy()` does not reach.
    const socket = { host, port, reconnectStrategy: false, connectTimeout: 0, signal } as const;
    const servername = isIpAddress(host) ? undefined : host;
    const client = createClient({
      socket: tls ? { ...socket, servername, ...tls, tls: true } : socket,
      username: user,
      password,
      database: Number(path ?? 0),
      disableOfflineQueue: true,
      // The driver would start a timer of its own for each command.
      commandOptions: { timeout: undefined },
      // With version 3 the driver looks the host up by itself, which a permission for one host and port does not allow.
      RESP: 2,
    });
    // With no listener, a server's restart would end this process. The command that it hits reports it.
    client.on("error", () => {});
    const late = () => new this.#user.StoreError(`Redis at ${this.#address} did not answer in ${this.#timeout} s.`);
    const line = new Line(client, this.#timeout, late);
    try {
      await line.inTime(client.connect());
    } catch (error) {
      connecting.abort(error);
      throw signal.reason;
    } finally {
      if (this.#connecting === connecting) this.#connecting = undefined;
    }
    // A deadline's timer keeps the process running while a command is under way.
    client.unref();
    return line;
  }
}

import { formatAddress, messageOf, type Needs, Resource } from "../core/mod.ts";
import type { Adapter, Connection } from "./adapter.ts";
import type { Dialect } from "./dialect.ts";
import { ConnectionError } from "./errors.ts";
import { Semaphore } from "./semaphore.ts";
import { type EngineDefaults, type ServerAdapterOptions, type ServerSettings, toSettings } from "./server_options.ts";

/** A connection that a pool can keep. */
export interface PooledConnection extends Connection {
  /** False once the socket has failed or closed. */
  readonly isAlive: boolean;
  /** An idle connection must not keep the process running. */
  setIdle(isIdle: boolean): void;
  end(): Promise<void>;
}

/** Hands a connection back to its pool. */
export type Release = (connection: PooledConnection, discard: boolean) => void;

/**
 * What the adapters for database servers share: a pool that replaces lost connections.
 * @internal
 */
export abstract class ServerAdapter extends Resource implements Adapter {
  /** The engine's SQL. */
  abstract readonly dialect: Dialect;
  /** Seconds to wait for a connection. */
  readonly acquireTimeout: number;
  readonly #settings: ServerSettings;
  readonly #places: Semaphore;
  readonly #idle: PooledConnection[] = [];
  readonly #lent = new Set<PooledConnection>();

  /** Reads the options. It connects at the first query. */
  protected constructor(options: ServerAdapterOptions, defaults: EngineDefaults) {
    super();
    const { poolSize, acquireTimeout } = this.#settings = toSettings(new.target.name, options, defaults);
    this.acquireTimeout = acquireTimeout;
    const late = () =>
      new ConnectionError(
        `All ${poolSize} database connections stayed busy for ${acquireTimeout} s. Raise poolSize or acquireTimeout.`,
      );
    this.#places = new Semaphore(poolSize, acquireTimeout, late);
  }

  /**
   * Opens one connection.
   * @internal
   */
  protected abstract connect(settings: ServerSettings, release: Release): Promise<PooledConnection>;

  /** Lends an idle connection, or opens one. */
  async acquire(): Promise<Connection> {
    const waiting = this.#places.enter();
    if (waiting) await waiting;
    let connection = this.#idle.pop();
    while (connection && !connection.isAlive) connection = this.#idle.pop();
    try {
      connection ??= await this.connect(this.#settings, this.#release);
    } catch (cause) {
      this.#places.leave();
      const { host, port } = this.#settings;
      throw new ConnectionError(`Cannot connect to ${this.dialect.name} at ${host}:${port}: ${messageOf(cause)}`, {
        cause,
      });
    }
    connection.setIdle(false);
    this.#lent.add(connection);
    return connection;
  }

  /** Closes every connection. A later query connects again. */
  async close(): Promise<void> {
    const connections = [...this.#idle.splice(0), ...this.#lent];
    await Promise.all(connections.map((connection) => (connection.setIdle(false), connection.end())));
  }

  /** The server's address, and the environment, which the drivers read as they load. */
  needs(): Needs {
    const { host, port } = this.#settings;
    return { net: [formatAddress(host, port)], env: [] };
  }

  readonly #release: Release = (connection, discard) => {
    if (!this.#lent.delete(connection)) return;
    if (discard || !connection.isAlive) void connection.end();
    else {
      connection.setIdle(true);
      this.#idle.push(connection);
    }
    this.#places.leave();
  };
}

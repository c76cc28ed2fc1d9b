import { bracketHost, checkOptionNames, messageOf, type Needs, Resource } from "../core/mod.ts";
import type { Adapter, Connection } from "./adapter.ts";
import type { Dialect } from "./dialect.ts";
import { ConnectionError, DatabaseError } from "./errors.ts";
import { Semaphore } from "./semaphore.ts";

/** How a connection checks the server, and proves itself. Certificates and keys are PEM text. */
export interface TlsOptions {
  /** Authorities to trust in place of the usual ones. */
  ca?: string;
  /** The client's certificate. */
  cert?: string;
  /** The client's key. */
  key?: string;
  /**
   * Refuses a server whose certificate does not check out.
   * @default {true}
   */
  rejectUnauthorized?: boolean;
}

/** Options for a MySQL or PostgreSQL adapter. Those given by name win over the URL's. */
export interface ServerOptions {
  /** Such as `postgres://user:password@host:5432/name`. A `sslmode` or `ssl` in its query turns TLS on. */
  url?: string | URL;
  /**
   * The server.
   * @default {"127.0.0.1"}
   */
  host?: string;
  /** By default, the engine's usual one. */
  port?: number | string;
  /** The database's name. */
  name?: string;
  /** The same as `name`. */
  database?: string;
  /** The account. */
  user?: string;
  /** The same as `user`. */
  username?: string;
  /** The account's password. */
  password?: string;
  /**
   * Encrypts connections, and checks the server's certificate.
   * @default {false}
   */
  tls?: boolean | TlsOptions;
  /**
   * The most connections at once.
   * @default {10}
   */
  poolSize?: number;
  /**
   * Seconds to wait for a free connection, and for a new one to open.
   * @default {10}
   */
  acquireTimeout?: number;
  /**
   * The most prepared statements to keep on each connection. On PostgreSQL, 0 keeps none.
   * @default {100}
   */
  statementCache?: number;
  /** Accepted from a Koldy configuration. It is always `utf8mb4`. */
  charset?: "utf8mb4";
  /** Accepted from a Koldy configuration. Connections are always pooled. */
  persistent?: boolean;
}

/** Options with the URL read and the defaults filled in. */
export interface ServerSettings {
  host: string;
  port: number;
  database: string | undefined;
  user: string;
  password: string;
  tls: TlsOptions | undefined;
  statementCache: number;
  connectTimeout: number;
}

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

/** What the adapters for database servers share: their options, and a pool that replaces lost connections. */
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
  protected constructor(options: ServerOptions, defaults: { port: number; user: string }) {
    super();
    checkOptionNames("A database server", options, [
      "url",
      "host",
      "port",
      "name",
      "database",
      "user",
      "username",
      "password",
      "tls",
      "poolSize",
      "acquireTimeout",
      "statementCache",
      "charset",
      "persistent",
      "type",
      "logValues",
    ]);
    const { poolSize = 10, acquireTimeout = 10 } = options;
    if (!(poolSize >= 1 && acquireTimeout > 0)) {
      throw new DatabaseError("poolSize must be 1 or more, and acquireTimeout above 0.");
    }
    this.acquireTimeout = acquireTimeout;
    this.#settings = { ...settingsOf(options, defaults), connectTimeout: acquireTimeout * 1000 };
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
    return { net: [`${bracketHost(host)}:${port}`], env: [] };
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

function settingsOf(
  options: ServerOptions,
  defaults: { port: number; user: string },
): Omit<ServerSettings, "connectTimeout"> {
  const url = options.url === undefined ? undefined : URL.parse(options.url);
  // Neither the URL nor a parser's error is shown, since they hold the password.
  const bad = new DatabaseError("The database URL is not valid. Percent-encode any @, /, #, ? or % in its password.");
  if (url === null) throw bad;
  const part = (text: string | undefined) => {
    try {
      return text ? decodeURIComponent(text) : undefined;
    } catch {
      throw bad;
    }
  };
  const mode = ["sslmode", "ssl-mode", "ssl"].map((name) => url?.searchParams.get(name)).find(Boolean);
  const tls = options.tls ?? (mode ? !/^(disabled?|false|0|allow|prefer(red)?)$/i.test(mode) : false);
  return {
    host: options.host ?? part(url?.hostname)?.replace(/^\[|\]$/g, "") ?? "127.0.0.1",
    port: Number(options.port || url?.port || defaults.port),
    database: options.name ?? options.database ?? part(url?.pathname.slice(1)),
    user: options.user ?? options.username ?? part(url?.username) ?? defaults.user,
    password: options.password ?? part(url?.password) ?? "",
    tls: tls === true ? {} : tls || undefined,
    statementCache: options.statementCache ?? 100,
  };
}

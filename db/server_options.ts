import { checkOptions, ENDPOINT_OPTIONS, type EndpointOptions, type TlsOptions, toEndpoint } from "../core/mod.ts";
import { DatabaseError } from "./errors.ts";

/** Options for a MySQL or PostgreSQL adapter. */
export interface ServerAdapterOptions extends EndpointOptions {
  /** The database's name. */
  name?: string;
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
  /** Koldy's word for `name`. */
  database?: string;
  /** Koldy's word for `user`. */
  username?: string;
  /** Accepted from a Koldy configuration. It is always `utf8mb4`. */
  charset?: "utf8mb4";
  /** Accepted from a Koldy configuration. Connections are always pooled. */
  persistent?: boolean;
}

/** What an engine takes where the options are silent. */
export interface EngineDefaults {
  schemes: string[];
  port: number;
  user: string;
  tls?: boolean;
}

/** {@linkcode ServerAdapterOptions} with the URL read and the defaults filled in. */
export interface ServerSettings {
  host: string;
  port: number;
  database: string | undefined;
  user: string;
  password: string;
  tls: TlsOptions | undefined;
  poolSize: number;
  acquireTimeout: number;
  statementCache: number;
}

export function toSettings(owner: string, options: ServerAdapterOptions, defaults: EngineDefaults): ServerSettings {
  const { poolSize = 10, acquireTimeout = 10, statementCache = 100 } = checkOptions(owner, options, [
    ...ENDPOINT_OPTIONS,
    "name",
    "poolSize",
    "acquireTimeout",
    "statementCache",
    "database",
    "username",
    "charset",
    "persistent",
  ]);
  if (!(poolSize >= 1 && acquireTimeout > 0)) {
    throw new DatabaseError("poolSize must be 1 or more, and acquireTimeout above 0.");
  }
  // An unset variable must not come to mean whatever server is on this machine.
  if ("url" in options && !(options.url || options.host || options.name || options.database)) {
    throw new DatabaseError(`${owner} needs a \`url\` or a \`host\`, and its \`url\` is empty.`);
  }
  const endpoint = toEndpoint(owner, { ...options, user: options.user ?? options.username }, defaults.schemes);
  const { host, port = defaults.port, user = defaults.user, password = "", tls = defaults.tls && {} } = endpoint;
  const database = options.name ?? options.database ?? endpoint.path;
  return { host, port, database, user, password, tls: tls || undefined, poolSize, acquireTimeout, statementCache };
}

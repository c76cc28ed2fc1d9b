import type { Dialect } from "../dialect.ts";
import {
  type PooledConnection,
  type Release,
  ServerAdapter,
  type ServerOptions,
  type ServerSettings,
} from "../server_adapter.ts";
import { PostgresDialect } from "./dialect.ts";

/** PostgreSQL, through the `pg` driver, which loads at the first query. */
export class PostgresAdapter extends ServerAdapter {
  /** PostgreSQL's SQL. */
  readonly dialect: Dialect = new PostgresDialect();
  readonly #clock = { ticks: 0 };

  /** Reads the options. It connects at the first query. */
  constructor(options: ServerOptions) {
    super(options, { port: 5432, user: "postgres" });
  }

  /** @internal */
  protected async connect(settings: ServerSettings, release: Release): Promise<PooledConnection> {
    const { PostgresConnection } = await import("./connection.ts");
    return await PostgresConnection.open(settings, this.#clock, release);
  }
}

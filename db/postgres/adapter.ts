import { asksForTls, optionalEnv } from "../../core/mod.ts";
import type { Dialect } from "../dialect.ts";
import { type PooledConnection, type Release, ServerAdapter } from "../server_adapter.ts";
import type { ServerAdapterOptions, ServerSettings } from "../server_options.ts";
import { PostgresDialect } from "./dialect.ts";

/** PostgreSQL, through the `pg` driver, which loads at the first query. */
export class PostgresAdapter extends ServerAdapter {
  /** PostgreSQL's SQL. */
  readonly dialect: Dialect = new PostgresDialect();
  readonly #clock = { ticks: 0 };

  /** Reads the options, and `PGSSLMODE` if they say nothing of TLS. It connects at the first query. */
  constructor(options: ServerAdapterOptions) {
    const tls = asksForTls(optionalEnv("PGSSLMODE") ?? "disable");
    super(options, { schemes: ["postgres", "postgresql"], port: 5432, user: "postgres", tls });
  }

  /** @internal */
  protected async connect(settings: ServerSettings, release: Release): Promise<PooledConnection> {
    const { PostgresConnection } = await import("./connection.ts");
    return await PostgresConnection.open(settings, this.#clock, release);
  }
}

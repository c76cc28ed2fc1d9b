import type { Dialect } from "../dialect.ts";
import { type PooledConnection, type Release, ServerAdapter } from "../server_adapter.ts";
import type { ServerAdapterOptions, ServerSettings } from "../server_options.ts";
import { MySQLDialect } from "./dialect.ts";

/** MySQL and MariaDB, through the `mysql2` driver, which loads at the first query. */
export class MySQLAdapter extends ServerAdapter {
  /** MySQL's SQL. */
  readonly dialect: Dialect = new MySQLDialect();

  /** Reads the options. It connects at the first query, always with the `utf8mb4` charset. */
  constructor(options: ServerAdapterOptions) {
    super(options, { schemes: ["mysql", "mariadb"], port: 3306, user: "root" });
  }

  /** @internal */
  protected async connect(settings: ServerSettings, release: Release): Promise<PooledConnection> {
    const { MySQLConnection } = await import("./connection.ts");
    return await MySQLConnection.open(settings, release);
  }
}

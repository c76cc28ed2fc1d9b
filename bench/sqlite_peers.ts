import { DatabaseSync, type SQLInputValue } from "node:sqlite";
import { type Generated, Kysely, SqliteDialect } from "kysely";
import type { PostRow } from "./servers/fixture.ts";

export interface Tables {
  post: Omit<PostRow, "id"> & { id: Generated<number> };
}

export function openSqlite(path: string): DatabaseSync {
  const database = new DatabaseSync(path);
  database.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA foreign_keys = ON");
  return database;
}

/** Kysely's own SQLite dialect, on node:sqlite in the shape that it expects. */
export function kyselyOnSqlite(database: DatabaseSync): Kysely<Tables> {
  const prepare = (sql: string) => {
    const statement = database.prepare(sql);
    return {
      reader: sql.startsWith("select"),
      all: (values: readonly unknown[]) => statement.all(...values as SQLInputValue[]),
      run: (values: readonly unknown[]) => statement.run(...values as SQLInputValue[]),
      iterate: (values: readonly unknown[]) => statement.iterate(...values as SQLInputValue[]),
    };
  };
  return new Kysely({ dialect: new SqliteDialect({ database: { prepare, close: () => database.close() } }) });
}

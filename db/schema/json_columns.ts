import { MUTE, reporterSlot, Scope } from "../../core/mod.ts";
import type { Database } from "../database.ts";
import { Schema } from "./schema.ts";

const known = new WeakMap<Database, Map<string, string[]>>();

/** The names of a table's JSON columns. They are looked up once, and again after `Schema` has changed any table. */
export async function jsonColumnsOf(database: Database, table: string): Promise<string[]> {
  if (!known.has(database)) known.set(database, new Map());
  const tables = known.get(database)!;
  if (!tables.has(table)) {
    const scope = Scope.current().nest();
    reporterSlot.set(MUTE, scope);
    const columns = await scope.run(() => new Schema(database).getColumns(table));
    tables.set(table, columns.filter(({ kind }) => kind === "json").map(({ name }) => name));
  }
  return tables.get(table)!;
}

export function forgetJsonColumns(database: Database): void {
  known.delete(database);
}

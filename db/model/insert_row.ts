import type { Row } from "../adapter.ts";
import { Insert } from "../query/insert.ts";
import { Select } from "../query/select.ts";
import { keyColumnsOf, type ModelClass, tableOf } from "./model_class.ts";

/** Inserts a model's row, and gives it back as the engine stored it: with its ID, its defaults and its columns' types. */
export async function insertRow(type: ModelClass<unknown>, given: Row): Promise<Row> {
  const columns = keyColumnsOf(type);
  const numbered = type.autoIncrement && columns.length === 1 ? columns[0] : undefined;
  const values = Object.fromEntries(
    Object.entries(given).filter(([column, value]) => column !== numbered || value !== null),
  );
  const insert = new Insert(tableOf(type), values).setAdapter(type.adapter);
  const database = insert.getAdapter();
  const { sql, params } = insert.toSQL();
  if (database.dialect.hasReturning) return (await database.execute({ sql: `${sql} RETURNING *`, params })).rows[0];

  const { insertId } = await database.execute({ sql, params });
  if (numbered && insertId !== undefined) values[numbered] = insertId;
  if (columns.some((column) => values[column] === undefined)) return values;
  const key = Object.fromEntries(columns.map((column) => [column, values[column]]));
  return await new Select(tableOf(type)).where(key).setAdapter(database).fetchFirst() ?? values;
}

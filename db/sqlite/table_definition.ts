import {
  type Clause,
  type ColumnDefinition,
  namesIn,
  parseTableDefinition,
  type TableDefinition,
} from "../schema/definition.ts";
import type { KeyInfo, KeyType } from "../schema/key.ts";
import { unquote } from "../sql/tokens.ts";
import { SYNTAX } from "./dialect.ts";

const KEY_TYPES: Record<string, KeyType> = {
  PRIMARY: "primary",
  UNIQUE: "unique",
  FOREIGN: "foreign",
  REFERENCES: "foreign",
};

/** Parses the `CREATE TABLE` that SQLite keeps, which is the only place where it has the names of constraints. */
export function parseSQLiteTable(sql: string): TableDefinition {
  return parseTableDefinition(sql, SYNTAX, /^(CONSTRAINT|PRIMARY|UNIQUE|CHECK|FOREIGN)$/i);
}

/** The keys that a definition declares, each with its clause. One with no name gets one from its columns. */
export function declaredKeys({ columns, constraints }: TableDefinition): (KeyInfo & { clause: Clause })[] {
  const clauses: [Clause, ColumnDefinition?][] = [
    ...columns.flatMap((column) => column.clauses.map((clause): [Clause, ColumnDefinition] => [clause, column])),
    ...constraints.map((clause): [Clause] => [clause]),
  ];
  return clauses.filter(([{ kind }]) => kind in KEY_TYPES).map(([clause, column]) => {
    const { words } = clause;
    const type = KEY_TYPES[clause.kind];
    const own = column ? [column.name] : namesIn(words.find((word) => word.startsWith("("))!, SYNTAX);
    const [table, list] = words.slice(words.findIndex((word) => /^references$/i.test(word)) + 1);
    const references = type === "foreign"
      ? { table: unquote(table), columns: list?.startsWith("(") ? namesIn(list, SYNTAX) : [] }
      : undefined;
    return {
      name: clause.name ?? (type === "primary" ? type : `${own.join("_")}_${type}`),
      type,
      columns: own,
      references,
      clause,
    };
  });
}

/** Removes a clause, wherever in the definition it stands. */
export function removeClause(definition: TableDefinition, clause: Clause): void {
  definition.constraints = definition.constraints.filter((other) => other !== clause);
  for (const column of definition.columns) column.clauses = column.clauses.filter((other) => other !== clause);
}

export function isAutoIncrement({ clauses }: ColumnDefinition): boolean {
  return clauses.some(({ words }) => words.some((word) => /^autoincrement$/i.test(word)));
}

export function isGenerated({ clauses }: ColumnDefinition): boolean {
  return clauses.some(({ kind }) => kind === "GENERATED" || kind === "AS");
}

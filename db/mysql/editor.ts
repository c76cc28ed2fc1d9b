import { Scope, Slot } from "../../core/mod.ts";
import { kindOf } from "../column_kind.ts";
import { MigrationError, UnsupportedFeatureError } from "../errors.ts";
import { type ColumnInfo, type ColumnSpec, type ColumnType, isInteger, isNumeric, isText } from "../schema/column.ts";
import { type ColumnDefinition, parseTableDefinition, replaceClauses } from "../schema/definition.ts";
import { givenName, SchemaEditor } from "../schema/editor.ts";
import type { KeySpec, StoredKey } from "../schema/key.ts";
import type { Plan } from "../schema/plan.ts";
import { SYNTAX } from "./dialect.ts";

// TIMESTAMP ends in 2038, so DATETIME stands in for it.
const TYPES: Record<ColumnType, string> = {
  bigInteger: "BIGINT",
  integer: "INT",
  mediumInteger: "MEDIUMINT",
  smallInteger: "SMALLINT",
  tinyInteger: "TINYINT",
  decimal: "DECIMAL",
  double: "DOUBLE",
  float: "DOUBLE",
  boolean: "TINYINT(1)",
  char: "CHAR",
  string: "VARCHAR",
  text: "TEXT",
  mediumText: "MEDIUMTEXT",
  longText: "LONGTEXT",
  enum: "ENUM",
  date: "DATE",
  time: "TIME(3)",
  datetime: "DATETIME(3)",
  timestamp: "DATETIME(3)",
  json: "JSON",
  binary: "LONGBLOB",
};
const CLAUSE_ORDER: Record<string, number> = {
  UNSIGNED: -5,
  ZEROFILL: -4,
  CHARACTER: -3,
  COLLATE: -2,
  GENERATED: -1,
  CHECK: 1,
};
const HERE = "table_schema = DATABASE() AND table_name = ?";
const LOCK = "CONCAT('caldera_migrations_', MD5(DATABASE()))";
const A_YEAR = 31_536_000;
const isChangingSlot = new Slot<boolean>();

export class MySQLEditor extends SchemaEditor {
  override readonly isTransactional = false;
  protected readonly currentTime = "CURRENT_TIMESTAMP(3)";

  tables(): Promise<string[]> {
    return this.list(
      "SELECT CAST(table_name AS CHAR) FROM information_schema.tables WHERE table_schema = DATABASE() AND table_type = 'BASE TABLE'",
    );
  }

  async columns(table: string): Promise<ColumnInfo[]> {
    return (await this.#definitions(table)).map((column) => {
      const clause = (kind: string) => column.clauses.find((clause) => clause.kind === kind);
      const type = isJson(column) ? "json" : column.type.toLowerCase();
      const fallback = clause("DEFAULT")?.sql.replace(/^DEFAULT ?/i, "") ?? "NULL";
      return {
        name: column.name,
        type,
        kind: kindOf(type.replace(/^(enum|set)\(.*/s, "text")),
        nullable: clause("NULL")?.words.length !== 2,
        default: fallback === "NULL" ? null : fallback,
        autoIncrement: clause("AUTO_INCREMENT") !== undefined,
      };
    });
  }

  async keys(table: string): Promise<StoredKey[]> {
    const parts = await this.run<{ name: string; part: string; repeats: number; note: string }>(
      `SELECT index_name AS name, column_name AS part, non_unique AS repeats, index_comment AS note
      FROM information_schema.statistics WHERE ${HERE} ORDER BY seq_in_index`,
      table,
    );
    const links = await this.run<{ name: string; part: string; parent: string; target: string }>(
      `SELECT constraint_name AS name, column_name AS part, referenced_table_name AS parent, referenced_column_name AS target
      FROM information_schema.key_column_usage WHERE ${HERE} AND referenced_table_name IS NOT NULL ORDER BY ordinal_position`,
      table,
    );
    const foreign = Map.groupBy(links, ({ name }) => name);
    const keys = [...foreign].map(([storedName, rows]): StoredKey => ({
      name: givenName(storedName),
      storedName,
      type: "foreign",
      columns: rows.map(({ part }) => part),
      references: { table: rows[0].parent, columns: rows.map(({ target }) => target) },
    }));
    // MySQL makes an index for each foreign key, under that key's name; it counts as part of the key.
    for (const [storedName, rows] of Map.groupBy(parts.filter(({ name }) => !foreign.has(name)), ({ name }) => name)) {
      const type = storedName === "PRIMARY" ? "primary" : Number(rows[0].repeats) ? "index" : "unique";
      keys.push({
        name: type === "primary" ? rows[0].note || type : storedName,
        storedName,
        type,
        columns: rows.map(({ part }) => part),
      });
    }
    return keys;
  }

  async create(plan: Plan): Promise<void> {
    const items = [...plan.columns.map((column) => this.#column(column)), ...await this.#keys(plan)];
    // The default collations ignore case, accents and trailing spaces; the other engines do not.
    const [version] = await this.list("SELECT VERSION()");
    const collation = /mariadb/i.test(version) ? "utf8mb4_nopad_bin" : "utf8mb4_0900_bin";
    const settings = `ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = ${collation}`;
    await this.run(`CREATE TABLE ${this.quote(plan.table)} (${items.join(", ")}) ${settings}`);
  }

  /** All in one statement, since only a statement is atomic here. */
  async alter(plan: Plan): Promise<void> {
    const definitions = await this.#definitions(plan.table);
    const indexes = await this.list(`SELECT index_name FROM information_schema.statistics WHERE ${HERE}`, plan.table);
    const actions = plan.droppedKeys.flatMap(({ type, storedName }) => [
      ...type === "foreign" ? [`DROP FOREIGN KEY ${this.quote(storedName)}`] : [],
      ...indexes.includes(storedName) ? [`DROP INDEX ${this.quote(storedName)}`] : [],
    ]);
    actions.push(...plan.droppedColumns.map((column) => `DROP COLUMN ${this.quote(column)}`));
    const renames = new Map(plan.renames);
    for (const spec of plan.columns) {
      const place = spec.after ? ` AFTER ${this.quote(spec.after)}` : "";
      const from = renames.entries().find(([, to]) => to === spec.name)?.[0] ?? spec.name;
      if (spec.isModified) {
        renames.delete(from);
        const old = definitions.find(({ name }) => name === from);
        actions.push(`CHANGE COLUMN ${this.quote(from)} ${this.#column(spec, old)}${place}`);
      } else actions.push(`ADD COLUMN ${this.#column(spec)}${place}`);
    }
    for (const [from, to] of renames) actions.push(`RENAME COLUMN ${this.quote(from)} TO ${this.quote(to)}`);
    actions.push(...(await this.#keys(plan)).map((key) => `ADD ${key}`));
    if (actions.length > 0) await this.run(`ALTER TABLE ${this.quote(plan.table)} ${actions.join(", ")}`);
  }

  /** Each change to a table commits at once. With autocommit off, at least the rows written since the last one roll back. */
  override atomically<T>(work: () => Promise<T>): Promise<T> {
    if (this.database.inTransaction()) {
      if (isChangingSlot.local()) return work();
      throw new UnsupportedFeatureError(
        "MySQL commits the open transaction when a table changes. Change tables outside transactions.",
      );
    }
    return this.database.withConnection(async () => {
      await this.run("SET autocommit = 0");
      try {
        return await super.atomically(() => {
          isChangingSlot.set(true, Scope.current());
          return work();
        });
      } finally {
        await this.run("SET autocommit = 1").catch(() => {});
      }
    });
  }

  exclusively<T>(work: () => Promise<T>): Promise<T> {
    return this.database.withConnection(async () => {
      const [granted] = await this.list(`SELECT GET_LOCK(${LOCK}, ${A_YEAR})`);
      if (Number(granted) !== 1) {
        throw new MigrationError("MySQL did not grant the lock for migrations. Does the connection name a database?");
      }
      try {
        return await work();
      } finally {
        // If this fails the connection is gone, and its lock with it.
        await this.run(`SELECT RELEASE_LOCK(${LOCK})`).catch(() => {});
      }
    });
  }

  protected takenNames(): Promise<string[]> {
    return this.list(
      "SELECT constraint_name FROM information_schema.referential_constraints WHERE constraint_schema = DATABASE()",
    );
  }

  protected override text(value: string): string {
    return super.text(value.replaceAll("\\", "\\\\"));
  }

  async #definitions(table: string): Promise<ColumnDefinition[]> {
    const [row] = await this.run<{ "Create Table": string }>(`SHOW CREATE TABLE ${this.quote(table)}`);
    return parseTableDefinition(row["Create Table"], SYNTAX, /^[^`]/).columns;
  }

  async #keys({ table, keys }: Plan): Promise<string[]> {
    return (await this.freeNames(table, keys, ({ type }) => type === "foreign")).map((key: KeySpec) => {
      if (key.type === "foreign") return this.constraint(key);
      // MySQL calls every primary key PRIMARY, so its own name goes into its comment.
      if (key.type === "primary") return `PRIMARY KEY ${this.names(key.columns)} COMMENT ${this.text(key.name)}`;
      return `${key.type === "unique" ? "UNIQUE " : ""}INDEX ${this.quote(key.name)} ${this.names(key.columns)}`;
    });
  }

  /** A whole definition, since MySQL forgets whatever a changed column's does not repeat. */
  #column(spec: ColumnSpec, old?: ColumnDefinition): string {
    const sizes = spec.options?.map((option) => this.text(option)) ??
      (spec.type === "decimal" ? [spec.precision, spec.scale] : spec.length && [spec.length]);
    const fallback = this.defaultOf(spec);
    const wasJson = old && isJson(old);
    const hadNullDefault = old?.clauses.some(({ sql }) => /^DEFAULT NULL$/i.test(sql));
    // MySQL takes a default for text, JSON and bytes only as an expression.
    const needsParentheses = /text$|^json$|^binary$/i.test(spec.type) && fallback !== "NULL";
    const clauses = replaceClauses(old?.clauses ?? [], {
      UNSIGNED: spec.unsigned ? "UNSIGNED" : spec.unsigned === undefined && isNumeric(spec) ? undefined : null,
      CHARACTER: isText(spec) && !spec.collation && !wasJson ? undefined : null,
      COLLATE: spec.collation ? `COLLATE ${this.quote(spec.collation)}` : isText(spec) && !wasJson ? undefined : null,
      NULL: spec.nullable ? "NULL" : old && spec.nullable === undefined ? undefined : "NOT NULL",
      DEFAULT: fallback !== undefined
        ? `DEFAULT ${needsParentheses ? `(${fallback})` : fallback}`
        : spec.default || hadNullDefault
        ? null
        : undefined,
      AUTO_INCREMENT: spec.autoIncrement ? "AUTO_INCREMENT" : isInteger(spec) ? undefined : null,
      CHECK: wasJson ? null : undefined,
    }, SYNTAX);
    clauses.sort((a, b) => (CLAUSE_ORDER[a.kind] ?? 0) - (CLAUSE_ORDER[b.kind] ?? 0));
    return [
      this.quote(spec.name),
      TYPES[spec.type] + (sizes ? `(${sizes.join(", ")})` : ""),
      ...clauses.map(({ sql }) => sql),
    ].join(" ");
  }
}

// MariaDB keeps JSON as text with a check.
function isJson({ type, clauses }: ColumnDefinition): boolean {
  return /^json$/i.test(type) || clauses.some(({ sql }) => /^CHECK ?\(json_valid\(/i.test(sql));
}

import type { Row } from "../adapter.ts";
import { InvalidQueryError } from "../errors.ts";
import { Builder } from "./builder.ts";
import type { Compiler, Fragment } from "./compiler.ts";
import type { Expression } from "./expression.ts";
import { checkName, checkWritable, type TableName } from "./names.ts";
import type { Query } from "./query.ts";
import { checkDefined, type Values } from "./values.ts";

/** An `UPDATE`. With no condition it changes every row. */
export class Update<T extends object = Row> extends Builder {
  readonly #table: TableName;
  readonly #assignments = new Map<string, Fragment>();

  /** Starts a statement on a table. */
  constructor(table: string, values?: Values<T>) {
    super();
    this.#table = checkWritable(table);
    for (const [column, value] of Object.entries(values ?? {})) this.set(column as keyof T & string, value as never);
  }

  /** Sets a column to a value, an expression or a subquery. */
  set<K extends keyof T & string>(column: K, value: T[K] | Expression | Query): this {
    checkDefined(column, value);
    this.#assignments.set(checkName(column), (compiler) => compiler.assigned(column, value));
    return this;
  }

  /** Adds to a column inside the engine, so that concurrent changes all count. Give a decimal as a string. */
  increment(column: keyof T & string, amount: number | bigint | string = 1): this {
    if (!/^-?\d+(\.\d+)?(e[+-]?\d+)?$/.test(String(amount))) {
      throw new InvalidQueryError(`${Deno.inspect(amount)} is not an amount to add to "${column}".`);
    }
    this.#assignments.set(checkName(column), (compiler) => {
      const { dialect } = compiler;
      return dialect.add(dialect.quote(column), compiler.value(amount), compiler.reference({ qualifiers: [], column }));
    });
    return this;
  }

  /** Subtracts from a column inside the engine. */
  decrement(column: keyof T & string, amount: number | bigint | string = 1): this {
    return this.increment(column, typeof amount === "string" ? `-${amount}`.replace(/^--/, "") : -amount);
  }

  /** @internal */
  override write(compiler: Compiler): string {
    if (this.#assignments.size === 0) throw new InvalidQueryError("The update sets no column.");
    compiler.tables = [this.#table];
    const assignments = [...this.#assignments].map(([column, write]) =>
      `${compiler.dialect.quote(column)} = ${write(compiler)}`
    );
    return `UPDATE ${compiler.table(this.#table)} SET ${assignments.join(", ")}${this.writeGuardedWhere(compiler)}`;
  }
}

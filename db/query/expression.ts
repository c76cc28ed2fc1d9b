import { toJson } from "../../core/mod.ts";
import type { SqlParams } from "../sql/parameters.ts";

/** SQL that a builder uses as it is, with its own parameters. `Db.expr()` makes one. */
export class Expression {
  /** The text. */
  readonly sql: string;
  /** The values of its placeholders. */
  readonly params: SqlParams;

  /**
   * Wraps the SQL. Never build its text from a user's.
   * @internal
   */
  constructor(sql: string, params: SqlParams = []) {
    this.sql = sql;
    this.params = params;
  }
}

/** A value as JSON, which fits wherever a value or an expression does. */
export class JsonValue extends Expression {
  readonly text: string;

  constructor(value: unknown) {
    const text = toJson(value);
    super("?", [text]);
    this.text = text;
  }
}

import { InvalidQueryError } from "../errors.ts";
import type { Expression } from "./expression.ts";
import type { Query } from "./query.ts";

/** Values for some of a row's columns. Each may be an expression or a subquery. */
export type Values<T> = string extends keyof T ? object : { [Column in keyof T]?: T[Column] | Expression | Query };

/** Refuses `undefined`, by its column's name. */
export function checkDefined(column: string, value: unknown): void {
  if (value === undefined) {
    throw new InvalidQueryError(`The value for "${column}" is undefined. Pass null for NULL, or leave the column out.`);
  }
}

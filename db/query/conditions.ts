import { isPlainObject, toJson } from "../../core/mod.ts";
import { InvalidQueryError } from "../errors.ts";
import type { Compiler, Fragment } from "./compiler.ts";
import { Expression } from "./expression.ts";
import { type Field, parseField } from "./names.ts";
import { Query } from "./query.ts";

/** The operators of a condition. The last six are PostgreSQL's for JSON; `??` is another spelling of `?`. */
export type Operator =
  | "="
  | "!="
  | "<>"
  | "<"
  | "<="
  | ">"
  | ">="
  | "LIKE"
  | "NOT LIKE"
  | "ILIKE"
  | "NOT ILIKE"
  | "like"
  | "not like"
  | "ilike"
  | "not ilike"
  | "IN"
  | "NOT IN"
  | "in"
  | "not in"
  | "IS"
  | "IS NOT"
  | "is"
  | "is not"
  | "@>"
  | "<@"
  | "?"
  | "??"
  | "?|"
  | "?&"
  | "??|"
  | "??&";

/** What stands on the left of a condition: a column, a call on one, an expression or a subquery. */
export type Subject = string | Expression | Query;

const COMPARISONS = new Set(["=", "!=", "<>", "<", "<=", ">", ">="]);

/** Conditions joined by `AND` and `OR`, in the order given. */
export class Conditions {
  #items: { isOr: boolean; write: Fragment }[] = [];

  add(isOr: boolean, write: Fragment): void {
    this.#items.push({ isOr, write });
  }

  copy(): Conditions {
    const copy = new Conditions();
    copy.#items = [...this.#items];
    return copy;
  }

  get isEmpty(): boolean {
    return this.#items.length === 0;
  }

  write(compiler: Compiler): string {
    let sql = "";
    for (const { isOr, write } of this.#items) sql += (sql && (isOr ? " OR " : " AND ")) + write(compiler);
    return sql;
  }
}

/** The two sides of a comparison, each written as the subject's type needs. */
class Sides {
  readonly #subject: Field | Expression | Query;

  constructor(subject: Subject) {
    this.#subject = subject instanceof Expression || subject instanceof Query ? subject : parseField(subject);
  }

  plain(compiler: Compiler): string {
    return "column" in this.#subject ? compiler.field(this.#subject) : compiler.value(this.#subject);
  }

  left(compiler: Compiler): string {
    return "column" in this.#subject ? compiler.comparable(this.#subject, this.plain(compiler)) : this.plain(compiler);
  }

  right(compiler: Compiler, value: unknown): string {
    const field = this.#subject;
    if (!("column" in field)) return compiler.value(value);
    // A count or a length that is compared with "1" means the number.
    const isCount = /^(COUNT|LENGTH|AVG|ABS)$/.test(field.call ?? "") && typeof value === "string";
    const operand = isCount ? Number(value) : compiler.dialect.comparand(value, compiler.reference(field));
    return compiler.comparable(field, compiler.value(operand));
  }

  /** Refuses what cannot be compared, such as the object that a crafted request puts where a string was expected. */
  check(value: unknown): void {
    const name = "column" in this.#subject ? `"${this.#subject.text}"` : "an expression";
    if (value === undefined) {
      throw new InvalidQueryError(`The condition on ${name} got undefined. Pass a value, or null for IS NULL.`);
    }
    if (Array.isArray(value) || isPlainObject(value)) {
      throw new InvalidQueryError(`The condition on ${name} got a list or object. Pass one value, or use whereIn().`);
    }
  }
}

/** `subject operator value`. The operator must come from the fixed list. */
export function comparison(subject: Subject, given: unknown, value: unknown): Fragment {
  const operator = typeof given === "string" ? given.toUpperCase() : "";
  if (operator === "IN" || operator === "NOT IN") return membership(subject, value, operator === "NOT IN");
  if (value === null && ["=", "IS", "!=", "<>", "IS NOT"].includes(operator)) {
    return nullness(subject, operator !== "=" && operator !== "IS");
  }
  const sides = new Sides(subject);
  if (/^(@>|<@|\?\??[|&]?)$/.test(operator)) return jsonCondition(sides, operator.replace("??", "?"), value);

  const isLike = !COMPARISONS.has(operator);
  if (isLike && !/^(NOT )?I?LIKE$/.test(operator)) {
    throw new InvalidQueryError(
      `${Deno.inspect(given)} is not an operator for this value. Use =, !=, <, <=, >, >=, LIKE, IN or whereRaw().`,
    );
  }
  sides.check(value);
  if (value === null) throw new InvalidQueryError(`Nothing is ${operator} NULL. Use whereNull() or whereNotNull().`);
  if (!isLike) return (compiler) => `${sides.left(compiler)} ${operator} ${sides.right(compiler, value)}`;
  if (typeof value === "string" && countTrailing(value, "\\") % 2 === 1) {
    throw new InvalidQueryError("A LIKE pattern cannot end in a lone backslash.");
  }
  const not = operator.startsWith("NOT") ? "NOT " : "";
  return (compiler) => `${not}(${compiler.dialect.like(sides.plain(compiler), compiler.value(value), value)})`;
}

function countTrailing(text: string, char: string): number {
  let count = 0;
  while (text[text.length - 1 - count] === char) count++;
  return count;
}

function jsonCondition(sides: Sides, operator: string, value: unknown): Fragment {
  const isContainment = !operator.startsWith("?");
  const values = isContainment
    ? [typeof value === "string" || value instanceof Expression ? value : toJson(value)]
    : [value].flat();
  return (compiler) =>
    compiler.dialect.jsonCondition(sides.plain(compiler), operator, values.map((item) => compiler.value(item)));
}

export function nullness(subject: Subject, isNot: boolean): Fragment {
  const sides = new Sides(subject);
  return (compiler) => `${sides.plain(compiler)} IS ${isNot ? "NOT " : ""}NULL`;
}

export function membership(subject: Subject, set: unknown, isNot: boolean): Fragment {
  const sides = new Sides(subject);
  const operator = isNot ? "NOT IN" : "IN";
  if (set instanceof Query) return (compiler) => `${sides.plain(compiler)} ${operator} ${compiler.value(set)}`;
  if (set instanceof Expression) return (compiler) => `${sides.plain(compiler)} ${operator} (${compiler.value(set)})`;
  if (!Array.isArray(set) && !(set instanceof Set)) {
    throw new InvalidQueryError(`${operator} takes a list, a Set or a subquery.`);
  }
  const values = [...set];
  for (const value of values) sides.check(value);
  if (values.length === 0) return () => isNot ? "1 = 1" : "1 = 0";
  return (compiler) =>
    `${sides.left(compiler)} ${operator} (${values.map((value) => sides.right(compiler, value)).join(", ")})`;
}

export function range(subject: Subject, low: unknown, high: unknown, isNot: boolean): Fragment {
  const sides = new Sides(subject);
  sides.check(low);
  sides.check(high);
  const operator = isNot ? "NOT BETWEEN" : "BETWEEN";
  return (compiler) =>
    `${sides.left(compiler)} ${operator} ${sides.right(compiler, low)} AND ${sides.right(compiler, high)}`;
}

/** Compares two columns. */
export function columnComparison(left: string, operator: string, right: string | Expression): Fragment {
  if (!COMPARISONS.has(operator)) {
    throw new InvalidQueryError(`${Deno.inspect(operator)} cannot compare columns. Use =, !=, <, <=, > or >=.`);
  }
  const [first, second] = [new Sides(left), new Sides(right)];
  const field = parseField(left);
  return (compiler) => `${first.left(compiler)} ${operator} ${compiler.comparable(field, second.plain(compiler))}`;
}

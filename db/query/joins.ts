import type { Fragment } from "./compiler.ts";
import { columnComparison, Conditions, type Operator } from "./conditions.ts";
import type { Expression } from "./expression.ts";
import { refuse } from "./names.ts";
import { toFragment, type Where } from "./where.ts";

/** One comparison of a join. The right side is a column; for a value, use `Db.expr("?", [value])`. */
export type JoinCondition =
  | readonly [left: string, right: string | Expression]
  | readonly [left: string, operator: Operator, right: string | Expression]
  | readonly [link: "AND" | "OR" | "and" | "or", left: string, operator: Operator, right: string | Expression];

/** What a join is on: one comparison, a list of them, or any conditions. */
export type JoinOn =
  | JoinCondition
  | readonly [conditions: readonly JoinCondition[] | Where | ((on: Where) => unknown) | Expression];

/** The SQL after `ON`. */
export function joinConditions(on: JoinOn): Fragment {
  if (on.length === 1 && !Array.isArray(on[0])) {
    const fragment = toFragment([on[0] as Where]);
    if (fragment) return fragment;
  }
  const conditions = new Conditions();
  for (const entry of (on.length > 1 ? [on] : Array.isArray(on[0]) ? on[0] : []) as JoinCondition[]) {
    const [link, left, operator, right] = entry.length === 2
      ? ["AND", entry[0], "=", entry[1]]
      : entry.length === 3
      ? ["AND", ...entry]
      : entry;
    if (!/^(and|or)$/i.test(link)) throw refuse(link, "AND or OR");
    conditions.add(/or/i.test(link), columnComparison(left, operator, right));
  }
  if (conditions.isEmpty) throw refuse(on, "a condition for a join");
  return (compiler) => conditions.write(compiler);
}

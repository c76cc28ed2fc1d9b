/** The input being validated, by field. */
export type Fields = Record<string, unknown>;

/** A rule of your own. It reports a fault by calling `fail`. `options` holds the parameters after its name's colon. */
export type RuleFunction = (
  fields: Fields,
  key: string,
  options: string[],
  fail: (message?: string) => void,
) => unknown;

/** A rule of your own as an object. */
export interface RuleObject {
  /** Does what a {@linkcode RuleFunction} does. */
  validate(fields: Fields, key: string, options: string[], fail: (message?: string) => void): unknown;
}

/** A function, an object with `validate`, or a class of such objects. */
export type CustomRule = RuleFunction | RuleObject | (new () => RuleObject);

/** A field's rules: `"required|min:8"`, a rule of your own, or a list of either. */
export type Rules = string | CustomRule | readonly (string | CustomRule)[];

/** Tells `unique` and `exists` whether a table has a row with this value, not counting the one in `except`. `Db.lookup` is one. */
export type Lookup = (
  table: string,
  column: string,
  value: unknown,
  except?: { column: string; value: string },
) => boolean | Promise<boolean>;

/** Reads another field of the input. A `*` in its key stands for the index of the field being checked. */
export interface Siblings {
  read(key: string): unknown;
}

/** A built-in rule with its parameters parsed. */
export interface Check {
  /** Whether the value passes. `type` is what the field's other rules make of it. */
  test(value: unknown, siblings: Siblings, type: ValueType | undefined): boolean | Promise<boolean>;
  /** The values of the message's placeholders. */
  details?: Record<string, string | number>;
  /** What the rule makes of the field. */
  type?: ValueType;
  /** Whether it also runs on a field that is absent or blank. */
  seesBlank?: boolean;
  /** Whether it does I/O, and so runs only once the field's other rules have passed. */
  isAsync?: boolean;
  /** Whether its message depends on how the value is measured. */
  isMeasured?: boolean;
}

/** What a rule makes of its field: `text` is measured in characters, and the others are converted. */
export type ValueType = "text" | "digits" | "date" | "choice" | "number" | "decimal" | "instant" | "boolean" | "other";

/** Whether a value is absent, `null`, or only white space. */
export function isBlank(value: unknown): boolean {
  if (typeof value !== "string") return value === undefined || value === null;
  const first = value.charCodeAt(0);
  return !(first > 0x20 && first < 0x7f) && value.trim() === "";
}

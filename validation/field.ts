import { toBoolean, toNumber, toTime } from "./formats.ts";
import type { Check, Fields, RuleFunction, ValueType } from "./rule.ts";

interface Checker {
  check(field: Field, value: unknown): unknown;
}

type Picker = (checker: Checker, fields: Field[], source: Fields) => Fields;

// Reading and writing keys that are fixed in the code is several times faster than a loop over their names. The names
// enter the code only through JSON.stringify.
function compilePicker(fields: Field[]): Picker {
  const steps = fields.map(({ name }, index) => {
    const key = JSON.stringify(name);
    const read = name in Object.prototype
      ? `Object.hasOwn(source, ${key}) ? source[${key}] : undefined`
      : `source[${key}]`;
    return `if ((value = checker.check(fields[${index}], ${read})) !== undefined) result[${key}] = value;`;
  });
  return new Function(
    "checker",
    "fields",
    "source",
    `const result = {}; let value; ${steps.join("\n")} return result;`,
  ) as Picker;
}

const TYPE_PRIORITY: ValueType[] = [
  "decimal",
  "instant",
  "number",
  "boolean",
  "other",
  "text",
  "date",
  "digits",
  "choice",
];

/** One step of a key, with its rules and the steps below it. */
export class Field {
  readonly name: string;
  /** The whole key, with `*` for any index. */
  readonly key: string;
  readonly checks: (Check & { name: string })[] = [];
  readonly customs: { name: string; run: RuleFunction; options: string[] }[] = [];
  readonly children: Field[] = [];
  /** The field of a list's items. */
  items: Field | undefined = undefined;
  type: ValueType | undefined = undefined;
  isNullable = false;
  #picker: Picker | undefined;

  constructor(name: string, key: string) {
    this.name = name;
    this.key = key;
  }

  /** The keys of `source` that have fields below this one, each as `checker` passes it. */
  pick(checker: Checker, source: Fields): Fields {
    return (this.#picker ??= compilePicker(this.children))(checker, this.children, source);
  }

  /** The field at a step below this one, made if need be. */
  step(name: string): Field {
    const field = new Field(name, this.key ? `${this.key}.${name}` : name);
    this.#picker = undefined;
    if (name === "*") return this.items ??= field;
    return this.children.find((child) => child.name === name) ?? this.children[this.children.push(field) - 1];
  }

  add(name: string, { test, details, type, seesBlank = false, isAsync = false, isMeasured = false }: Check): void {
    if (name === "nullable") return void (this.isNullable = true);
    // With one shape for all checks, the loop over them stays fast.
    this.checks.push({ name, test, details, type, seesBlank, isAsync, isMeasured });
    this.checks.sort((a, b) => Number(a.isAsync) - Number(b.isAsync));
    this.type = TYPE_PRIORITY.find((candidate) => candidate === type || candidate === this.type);
  }

  /** A value that has passed, in the type that the rules promise. */
  convert(value: unknown): unknown {
    switch (this.type) {
      case undefined:
      case "other":
        return value;
      case "number":
        return toNumber(value);
      case "boolean":
        return toBoolean(value);
      case "instant":
        return new Date(toTime(value));
      case "decimal":
        return String(value).trim();
      default:
        return typeof value === "string" ? value : value instanceof Date ? value.toJSON() : String(value);
    }
  }

  /** What a blank value becomes. Empty text stays where the field is text, so that a form can clear it. */
  convertBlank(value: unknown): unknown {
    if (value === undefined) return undefined;
    if (this.isNullable) return null;
    const isText = this.type === "text" || this.type === undefined && !this.items && this.children.length === 0;
    return isText && value !== null ? "" : undefined;
  }
}

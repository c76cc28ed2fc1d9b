import type { SchemaIssue } from "../core/mod.ts";
import type { Field } from "./field.ts";
import { unitOf } from "./measure.ts";
import { DEFAULT_MESSAGES, findMessage, type Messages, toWords } from "./messages.ts";
import { type Check, type Fields, isBlank, type Siblings } from "./rule.ts";

/** Where a validation's messages and field names come from. */
export interface Wording {
  messages?: Messages;
  labels?: Messages;
}

// A list of a million bad items must not become a million messages.
const MAX_ISSUES = 1000;
const NO_FIELDS: Fields = Object.freeze({});

/** One pass over one input. */
export class Run implements Siblings {
  issues: SchemaIssue[] | undefined = undefined;
  /** The rules that do I/O, to be awaited in order. */
  later: (() => Promise<void>)[] | undefined = undefined;
  readonly #input: Fields;
  readonly #wording: Wording;
  /** The index at each `*` on the way to the field being checked. It changes in place, so copy it to keep it. */
  #indexes: number[] | undefined;

  constructor(input: Fields, wording: Wording) {
    this.#input = input;
    this.#wording = wording;
  }

  read(key: string): unknown {
    let value: unknown = this.#input;
    for (const step of pathOf(key, this.#indexes)) {
      value = typeof value === "object" && value !== null && Object.hasOwn(value, step)
        ? (value as Fields)[step]
        : undefined;
    }
    return value;
  }

  /** A field's value, checked and converted. */
  check(field: Field, value: unknown): unknown {
    const blank = isBlank(value);
    let hasFailed = false;
    for (const check of field.checks) {
      if (blank && !check.seesBlank) continue;
      if (check.isAsync) {
        if (!hasFailed) this.#defer(field, check, value);
      } else if (!check.test(value, this, field.type)) {
        hasFailed = true;
        this.#fail(field, check, value, this.#indexes);
      }
    }
    if (field.customs.length > 0) this.#runCustoms(field, value);
    if (field.items || field.children.length > 0) return this.#nested(field, value, blank, hasFailed);
    return blank ? field.convertBlank(value) : hasFailed ? undefined : field.convert(value);
  }

  #nested(field: Field, value: unknown, blank: boolean, hasFailed: boolean): unknown {
    if (blank) {
      if (!field.isNullable && !hasFailed) field.pick(this, NO_FIELDS);
      return field.convertBlank(value);
    }
    const { items } = field;
    if (items ? !Array.isArray(value) : typeof value !== "object" || Array.isArray(value) && field.type !== "other") {
      if (!hasFailed) this.#fail(field, { name: items ? "array" : "object" }, value, this.#indexes);
      return undefined;
    }
    if (!items) return field.pick(this, value as Fields);
    const outer = this.#indexes;
    const given = value as unknown[];
    const list: unknown[] = new Array(given.length);
    // One list of indexes serves all the items, since a long list's cost is mostly that of collecting garbage.
    const indexes = this.#indexes = outer ? [...outer, 0] : [0];
    for (let index = 0; index < given.length && this.issues?.length !== MAX_ISSUES; index++) {
      indexes[indexes.length - 1] = index;
      // A blank item keeps its place, so that parallel lists stay in line.
      list[index] = this.check(items, given[index]) ?? null;
    }
    this.#indexes = outer;
    return list;
  }

  #defer(field: Field, check: Check & { name: string }, value: unknown): void {
    const indexes = this.#indexes?.slice();
    (this.later ??= []).push(async () => {
      if (!await check.test(field.convert(value), this, field.type)) this.#fail(field, check, value, indexes);
    });
  }

  #runCustoms(field: Field, value: unknown): void {
    const indexes = this.#indexes?.slice();
    const key = pathOf(field.key, indexes).join(".");
    // So that `fields[key]` is the value for a nested key too.
    const fields = key === field.name ? this.#input : Object.create(this.#input, { [key]: { value } });
    for (const { name, run, options } of field.customs) {
      const running = run(fields, key, [...options], (message) => this.#fail(field, { name }, value, indexes, message));
      if (!(running instanceof Promise)) continue;
      running.catch(() => {});
      (this.later ??= []).push(() => running);
    }
  }

  #fail(
    field: Field,
    check: Partial<Check> & { name: string },
    value: unknown,
    indexes: number[] | undefined,
    given?: string,
  ): void {
    if (this.issues?.length === MAX_ISSUES) return;
    const { messages, labels } = this.#wording;
    const path = pathOf(field.key, indexes);
    const keys = check.isMeasured ? [`${check.name}.${unitOf(value, field.type)}`, check.name] : [check.name];
    const label = (key: string) => findMessage(labels, key) ?? toWords(pathOf(key, indexes).join("."));
    const details: Record<string, string | number> = { ...check.details, field: label(field.key) };
    if (details.other) details.other = label(String(details.other));
    const template = findMessage(messages, `${field.key}.${check.name}`, ...keys) ?? given ??
      findMessage(DEFAULT_MESSAGES, ...keys, "custom")!;
    const message = template.replace(
      /\{(\w+)\}/g,
      (whole, name) => Object.hasOwn(details, name) ? String(details[name]) : whole,
    );
    (this.issues ??= []).push({ message, path });
  }
}

function pathOf(key: string, indexes: number[] | undefined): (string | number)[] {
  let used = 0;
  return key.split(".").map((step) => step === "*" ? indexes?.[used++] ?? step : step);
}

import { messageOf } from "../core/mod.ts";

/** Tells whether a key's value must stay out of the log. */
export type Redactor = (key: string) => boolean;

const SECRET = /passw(or)?d|passphrase|secret|token|authorization|cookie|api[-_]?key|x-session|_csrf/i;
const MAX_DEPTH = 10;
const MAX_ITEMS = 1000;
const MAX_CAUSES = 5;
const MAX_REMEMBERED_KEYS = 5000;

/** Hides the usual secrets, and the keys in `more`. */
export function makeRedactor(more: readonly (string | RegExp)[] = []): Redactor {
  const known = new Map<string, boolean>();
  return (key) => {
    let isSecret = known.get(key);
    if (isSecret !== undefined) return isSecret;
    isSecret = [SECRET, ...more].some((rule) =>
      typeof rule === "string" ? rule.toLowerCase() === key.toLowerCase() : key.search(rule) >= 0
    );
    if (known.size < MAX_REMEMBERED_KEYS) known.set(key, isSecret);
    return isSecret;
  };
}

/** Text as a JSON string. Most text needs no escapes, and finding that out is faster than `JSON.stringify`. */
export function quote(text: string): string {
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (at > 100 || code < 0x20 || code === 0x22 || code === 0x5c || code >= 0xd800) return JSON.stringify(text);
  }
  return `"${text}"`;
}

/** Any value as JSON, with its secrets hidden, its cycles cut and its size bounded. It never throws. */
export function serialize(value: unknown, isSecret: Redactor, ancestors: object[] = []): string {
  switch (typeof value) {
    case "string":
      return quote(value);
    case "number":
      return Number.isFinite(value) ? `${value}` : `"${value}"`;
    case "boolean":
    case "bigint":
      return `${value}`;
    case "undefined":
      return "null";
    case "symbol":
    case "function":
      return quote(typeof value === "symbol" ? String(value) : `[Function ${value.name}]`);
  }
  if (value === null) return "null";
  if (ancestors.includes(value as object)) return '"[Circular]"';
  if (ancestors.length === MAX_DEPTH) return '"[Too deep]"';
  ancestors.push(value as object);
  try {
    return serializeObject(value as Record<string, unknown>, isSecret, ancestors);
  } catch {
    return '"[Unreadable]"';
  } finally {
    ancestors.pop();
  }
}

function serializeObject(value: Record<string, unknown>, isSecret: Redactor, ancestors: object[]): string {
  if (value.constructor !== Object || value.toJSON) {
    const plain = simplify(value, isSecret, ancestors);
    if (Array.isArray(plain)) {
      const more = plain.length > MAX_ITEMS ? `,"[${plain.length - MAX_ITEMS} more]"` : "";
      return `[${plain.slice(0, MAX_ITEMS).map((item) => serialize(item, isSecret, ancestors)).join(",")}${more}]`;
    }
    if (plain !== value) return serialize(plain, isSecret, ancestors);
  }
  let members = "";
  for (const key of Object.keys(value)) {
    const item = value[key];
    if (item === undefined) continue;
    const shown = isSecret(key) ? '"[redacted]"' : serialize(item, isSecret, ancestors);
    members += `${members && ","}${quote(key)}:${shown}`;
  }
  return `{${members}}`;
}

function simplify(value: object, isSecret: Redactor, ancestors: object[]): unknown {
  if (value instanceof Error) return describeError(value, isSecret, ancestors);
  if (value instanceof Set) return [...value];
  if (
    value instanceof Map || value instanceof Headers || value instanceof URLSearchParams || value instanceof FormData
  ) {
    return Object.fromEntries(Array.from(value as Iterable<[unknown, unknown]>, ([key, item]) => [String(key), item]));
  }
  if (value instanceof URL) {
    const url = new URL(value);
    url.password &&= "redacted";
    for (const name of value.searchParams.keys()) if (isSecret(name)) url.searchParams.set(name, "redacted");
    return url.href;
  }
  if (ArrayBuffer.isView(value) || value instanceof Blob) {
    return `[${value.constructor.name}, ${value instanceof Blob ? value.size : value.byteLength} bytes]`;
  }
  if (value instanceof RegExp) return String(value);
  return "toJSON" in value && typeof value.toJSON === "function" ? value.toJSON() : value;
}

/** An error's stack, then those of its causes. */
export function describeError(error: Error, isSecret: Redactor, ancestors: object[] = []): string {
  const parts: string[] = [];
  for (let at: unknown = error; at !== undefined && parts.length <= MAX_CAUSES; at = (at as Error | null)?.cause) {
    if (!(at instanceof Error)) parts.push(serialize(at, isSecret, ancestors));
    else parts.push(`${at.name}: ${messageOf(at)}${at.stack?.match(/\n {4}at .*/g)?.join("") ?? ""}`);
  }
  return parts.join("\n    caused by ");
}

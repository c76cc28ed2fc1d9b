import { countCharacters, toNumber } from "./formats.ts";
import type { ValueType } from "./rule.ts";

/** How a value is measured, which also picks the message. */
export function unitOf(value: unknown, type: ValueType | undefined): "array" | "file" | "number" | "text" {
  if (typeof value === "object") return Array.isArray(value) ? "array" : value instanceof Blob ? "file" : "text";
  return type === "number" || type === "decimal" || type !== "text" && !Number.isNaN(toNumber(value))
    ? "number"
    : "text";
}

/** A value's size in its unit, or `NaN` if it has none. */
export function measure(value: unknown, type: ValueType | undefined): number {
  switch (unitOf(value, type)) {
    case "number":
      return toNumber(value);
    case "array":
      return (value as unknown[]).length;
    case "file":
      return (value as Blob).size;
    default:
      return typeof value === "string" || typeof value === "number" ? countCharacters(String(value)) : NaN;
  }
}

/** `JSON.stringify`, except that a bigint is written as its exact digits. */
export function toJson(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch (error) {
    // A replacer makes every call slow, so only values that need one pay for it.
    if (!(error instanceof TypeError && error.message.includes("BigInt"))) throw error;
    const { rawJSON } = JSON as unknown as { rawJSON(text: string): unknown };
    return JSON.stringify(value, (_, item) => typeof item === "bigint" ? rawJSON(String(item)) : item);
  }
}

/** Whether a value is an object literal or has no prototype, as parsed JSON and forms do. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

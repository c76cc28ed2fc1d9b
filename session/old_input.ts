import { isPlainObject } from "../core/mod.ts";

const SECRET = /pass(word|wd|phrase|code)|^(pass|pwd|pin|otp|cvv|cvc)$|(secret|token)(?!ar)|^_csrf$|card.?number/i;
// Deno KV holds 64 KiB, at up to two bytes a character, and the rest of the session needs room too.
const MAX_LENGTH = 24_000;

/** A form's input without its passwords and files. If it is too large for a session, its largest fields are left out. */
export function keepableInput(input: Record<string, unknown>): Record<string, unknown> {
  const sized = Object.entries(strip(input) as object).map((entry) => ({
    entry,
    size: JSON.stringify(JSON.stringify(JSON.stringify(entry))).length,
  }));
  let room = MAX_LENGTH;
  return Object.fromEntries(
    sized.sort((a, b) => a.size - b.size).filter(({ size }) => (room -= size) >= 0).map(({ entry }) => entry),
  );
}

function strip(value: unknown): unknown {
  if (Array.isArray(value)) return value.filter((item) => !(item instanceof Blob)).map(strip);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).filter(([key, item]) => !SECRET.test(key) && !(item instanceof Blob)).map((
      [key, item],
    ) => [key, strip(item)]),
  );
}

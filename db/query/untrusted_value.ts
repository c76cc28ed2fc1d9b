import type { Database } from "../database.ts";
import { InvalidValueError } from "../errors.ts";

/**
 * Fetches a row by a value from a URL or a form, which may be any text. For an integer column PostgreSQL refuses "12abc"
 * and MySQL reads it as 12; here it finds nothing on both. `storedValue` reads the compared column of what was found.
 */
export async function fetchByUntrustedValue<T>(
  database: Database,
  value: unknown,
  fetch: () => Promise<T | null>,
  storedValue: (found: T) => unknown,
): Promise<T | null> {
  if (typeof value === "string" && (value.includes("\0") || !value.isWellFormed())) return null;
  // On PostgreSQL, the refusal would end the transaction around it.
  const needsSavepoint = typeof value === "string" && database.inTransaction();
  const found = await (needsSavepoint ? database.transaction(fetch) : fetch()).catch((error) => {
    if (error instanceof InvalidValueError) return null;
    throw error;
  });
  const stored = found && storedValue(found);
  return typeof stored === "number" && typeof value === "string" && Number(value) !== stored ? null : found;
}

import { report } from "../core/mod.ts";
import { SessionStoreError } from "./errors.ts";

/**
 * A session as it is stored, in JSON. Times are milliseconds since 1970. `values` has each value as `devalue` text, under
 * its key with a prefix: `v:` for a plain one, `f:` for a flashed one, and `s:` for the framework's own.
 */
export interface SessionRecord {
  version: typeof VERSION;
  createdAt: number;
  savedAt: number;
  values: Record<string, string>;
}

const VERSION = 1;

/** What stands for a few seconds at an ID that `regenerate()` has replaced. */
export const RETIRED = JSON.stringify({ version: VERSION, retired: true });

export function newRecord(): SessionRecord {
  return { version: VERSION, createdAt: Date.now(), savedAt: Date.now(), values: {} };
}

/** The record in stored data. Damaged data counts as no session, since its user could otherwise never get past it. */
export function parseRecord(data: string | undefined): SessionRecord | undefined {
  if (data === undefined || data === RETIRED) return undefined;
  let record: SessionRecord | undefined;
  try {
    record = JSON.parse(data);
  } catch {
    // Reported below.
  }
  if (record?.version === VERSION && record.values) return record;
  if (Number(record?.version) > VERSION) {
    throw new SessionStoreError("This session was stored by a newer version of Caldera. Upgrade this process.");
  }
  report("warning", "A stored session is damaged, and was passed over.");
}

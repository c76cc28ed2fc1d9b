import { delay, messageOf } from "../../core/mod.ts";
import { ConnectionError } from "../errors.ts";

/** Whether an error says that another connection holds the lock. */
export function isBusy(error: unknown): boolean {
  return /database is locked/.test(messageOf(error));
}

/** Tries `work` until the database is not locked. SQLite's own waiting would stop the whole process, so it is kept short. */
export async function whileBusy<T>(seconds: number, work: () => T): Promise<T> {
  const deadline = performance.now() + seconds * 1000;
  while (true) {
    await delay(1 + Math.random() * 10);
    try {
      return work();
    } catch (cause) {
      if (!isBusy(cause)) throw cause;
      if (performance.now() < deadline) continue;
      throw new ConnectionError(
        `Another connection kept the SQLite database locked for ${seconds} s. Raise busyTimeout.`,
        { cause },
      );
    }
  }
}

import { MUTE, reporterSlot, Scope } from "../core/mod.ts";

/**
 * Runs a writer's own work outside any transaction, and with logging off. A writer that queries or mails would otherwise
 * log that, and so feed itself for ever.
 */
export function withoutLogging<T>(work: () => T, parent: Scope = Scope.current()): T {
  const scope = new Scope(parent);
  reporterSlot.set(MUTE, scope);
  return scope.run(work);
}

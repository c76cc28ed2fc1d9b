import { CalderaError } from "./errors.ts";

/** Refuses a misspelled option, which would otherwise leave a default in force without a word, such as no TLS. */
export function checkOptionNames<T extends object>(owner: string, options: T, known: readonly string[]): T {
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown) throw new CalderaError(`${owner} has no option "${unknown}". It has: ${known.join(", ")}.`);
  return options;
}

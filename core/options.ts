import { CalderaError } from "./errors.ts";

/** Compiles only where `Known` is every key of `T`, so that a list of options cannot fall behind its interface. */
type Complete<T, Known> = [keyof T] extends [Known] ? unknown : { missing: Exclude<keyof T, Known> };

/** Refuses a misspelled option, which would otherwise leave a default in force without a word, such as no TLS. */
export function checkOptions<T extends object, const Known extends keyof T & string>(
  owner: string,
  options: T,
  known: readonly Known[] & NoInfer<Complete<T, Known>>,
): T {
  if (typeof options !== "object" || options === null) {
    throw new CalderaError(`${owner} takes its options as an object. It has: ${known.join(", ")}.`);
  }
  const unknown = Object.keys(options).find((name) =>
    !known.includes(name as Known) && options[name as Known] !== undefined
  );
  if (unknown) throw new CalderaError(`${owner} has no option "${unknown}". It has: ${known.join(", ")}.`);
  return options;
}

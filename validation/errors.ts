import { CalderaError } from "../core/mod.ts";

/** A rule is unknown, has a bad parameter, or is used where it cannot work. */
export class RuleError extends CalderaError {}

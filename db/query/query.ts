import type { Compiler } from "./compiler.ts";

/** What can write itself into a statement: a builder, or a group of conditions. */
export abstract class Query {
  /**
   * The SQL, with its values added to the compiler.
   * @internal
   */
  abstract write(compiler: Compiler): string;
}

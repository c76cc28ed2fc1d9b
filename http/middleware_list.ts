import { CalderaError } from "../core/mod.ts";
import { isMiddleware, type Middleware } from "./chain.ts";

/** The `with` and `without` that applications, routers, groups and routes share. */
export class MiddlewareList {
  #added: Middleware[] = [];
  readonly #removed = new Set<Middleware>();

  /** Adds middleware. The first added is the outermost. */
  with(...middleware: Middleware[]): this {
    for (const entry of middleware) {
      if (!isMiddleware(entry)) {
        throw new CalderaError(
          `with() takes a function, or a class or object with process(), not ${Deno.inspect(entry)}.`,
        );
      }
      this.#added.push(entry);
    }
    this.changed();
    return this;
  }

  /** Removes middleware that was added here or further out. Pass the very function, object or class that was added. */
  without(...middleware: Middleware[]): this {
    for (const entry of middleware) this.#removed.add(entry);
    this.#added = this.#added.filter((entry) => !middleware.includes(entry));
    this.changed();
    return this;
  }

  /**
   * What runs at this level, given what runs further out.
   * @internal
   */
  applyTo(outer: readonly Middleware[]): Middleware[] {
    return [...new Set([...outer.filter((entry) => !this.#removed.has(entry)), ...this.#added])];
  }

  /**
   * Called after each change, so that a subclass can drop what it has cached.
   * @internal
   */
  protected changed(): void {}
}

import type { BaseModel } from "./base_model.ts";

/** Makes a column a property of a model's class, unless that has a member of its name. */
export function addAccessor(type: object, column: string): void {
  const { prototype } = type as { prototype: object };
  // A `then` would make every model look like a promise.
  if (column in prototype || column === "then") return;
  Object.defineProperty(prototype, column, {
    configurable: true,
    get(this: BaseModel) {
      return this.get(column);
    },
    set(this: BaseModel, value: unknown) {
      this.set(column, value);
    },
  });
}

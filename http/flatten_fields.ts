import { isPlainObject } from "../core/mod.ts";
import { ClientError } from "./errors.ts";

/** A form's fields as flat pairs: `{ a: { b: [1] } }` gives `a[b][0]=1`. `null` and `undefined` are left out. */
export function flattenFields(fields: object, parent?: string): [string, string][] {
  return Object.entries(fields).flatMap(([key, value]): [string, string][] => {
    const name = parent === undefined ? key : `${parent}[${key}]`;
    if (value === null || value === undefined) return [];
    if (Array.isArray(value) || isPlainObject(value)) return flattenFields(value, name);
    if (value instanceof Blob) throw new ClientError(`The field "${name}" is a file. Pass it in \`files\`.`);
    return [[name, value instanceof Date ? value.toISOString() : String(value)]];
  });
}

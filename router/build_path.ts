import { flattenFields } from "../http/mod.ts";
import { RouteError } from "./errors.ts";
import type { Route } from "./route.ts";

/** Encodes text as one segment of a path. It refuses the three values that a browser would not keep as a segment. */
export function encodeSegment(value: unknown): string {
  const text = String(value);
  if (/^\.{0,2}$/.test(text)) {
    throw new RouteError(`${JSON.stringify(text)} cannot be a segment of a URL. Put it in the query.`);
  }
  return encodeURIComponent(text.toWellFormed());
}

/** A query string with its `?`, or nothing if there are no values. */
export function queryString(values: object): string {
  const query = new URLSearchParams(flattenFields(values)).toString();
  return query && `?${query}`;
}

/** The encoded segments that lead to a route with these values, and a query of the values left over. */
export function buildPath(route: Route, values: Record<string, unknown>): { segments: string[]; query: string } {
  const left = { ...values };
  const segments: string[] = [];
  let skipped: string | undefined;
  const refuse = (reason: string) => new RouteError(`The route "${route.getName()}" (${route.slug}) ${reason}.`);

  for (const segment of route.segments) {
    const text = segment.map((part) => {
      if (typeof part === "string") return part;
      const value = String(Object.hasOwn(left, part.name) ? left[part.name] ?? "" : "");
      delete left[part.name];
      if (value === "" && part.kind === "required") throw refuse(`needs a value for "${part.name}"`);
      if (value === "") skipped ??= part.name;
      else if (skipped) throw refuse(`needs a value for "${skipped}" before it can take "${part.name}"`);
      else if (route.constraints.get(part.name)?.test(value) === false) {
        throw refuse(`does not accept ${JSON.stringify(value)} as "${part.name}"`);
      }
      return value;
    }).join("");
    const isRest = typeof segment[0] === "object" && segment[0].kind === "rest";
    if (text !== "") segments.push(...(isRest ? text.split("/") : [text]).map(encodeSegment));
  }
  return { segments, query: queryString(left) };
}

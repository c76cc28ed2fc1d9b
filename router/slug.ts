import { RouteError } from "./errors.ts";

/** A parameter in a slug: `{name}`, `{name?}`, or `{name*}` for the rest of the path. */
export interface Parameter {
  name: string;
  kind: "required" | "optional" | "rest";
}

/** What lies between two slashes of a slug: literal text, parameters, or both. */
export type Segment = (string | Parameter)[];

/** Joins slugs into one with a leading slash and no trailing one. */
export function joinSlugs(...slugs: string[]): string {
  return `/${slugs.flatMap((slug) => slug.split("/")).filter(Boolean).join("/")}`;
}

/** The parameters of a parsed slug, in order. */
export function parametersOf(segments: Segment[]): Parameter[] {
  return segments.flat().filter((part) => typeof part !== "string");
}

/** Parses a slug, and refuses one that could not match as it reads. */
export function parseSlug(slug: string): Segment[] {
  const refuse = (reason: string) => new RouteError(`The slug ${JSON.stringify(slug)} ${reason}.`);
  const segments = slug.split("/").filter(Boolean).map((text) =>
    text.split(/(\{[^{}]*\})/).filter(Boolean).map((part): string | Parameter => {
      if (!/[{}]/.test(part)) return decodeLiteral(part);
      const [, name, mark] = /^\{([A-Za-z_]\w*)([?*]?)\}$/.exec(part) ?? [];
      if (!name || name === "__proto__") {
        throw refuse("has a bad parameter. Write {name}, {name?} or {name*}, and patterns in setConstraint()");
      }
      return { name, kind: mark === "?" ? "optional" : mark === "*" ? "rest" : "required" };
    })
  );
  const names = parametersOf(segments).map(({ name }) => name);
  if (new Set(names).size < names.length) throw refuse("names a parameter twice");

  let isInTail = false;
  for (const [index, segment] of segments.entries()) {
    const kind = parametersOf([segment]).find(({ kind }) => kind !== "required")?.kind;
    if (kind && segment.length > 1) throw refuse(`needs a segment of its own for each ${kind} parameter`);
    if (kind === "rest" && index < segments.length - 1) throw refuse("goes on after a {name*} parameter");
    if (isInTail && kind !== "optional") throw refuse("has a required part after an optional parameter");
    if (segment.some((part, at) => typeof part === "object" && typeof segment[at + 1] === "object")) {
      throw refuse("needs some text between two parameters");
    }
    isInTail = kind === "optional";
  }
  return segments;
}

// Requests are matched decoded, so `/a%20b` and `/a b` are one slug. A lone `%` stands for itself.
function decodeLiteral(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

import type { Segment } from "./slug.ts";

/** Segments that mix text and parameters, such as `v{major}.{minor}`, indexed by the text that they start with. */
export class SegmentPatterns<T> {
  readonly #byPrefix = new Map<string, Map<string, { pattern: RegExp; count: number; target: T }>>();
  readonly #prefixLengths = new Set<number>();

  /** The target of this segment: the one that an equal segment already has, or else `target`. */
  add(segment: Segment, constraints: Map<string, RegExp>, target: T): T {
    const prefix = typeof segment[0] === "string" ? segment[0] : "";
    const patterns = this.#byPrefix.get(prefix) ?? new Map();
    this.#byPrefix.set(prefix, patterns);
    this.#prefixLengths.add(prefix.length);
    const pattern = toPattern(segment, constraints);
    const count = segment.filter((part) => typeof part !== "string").length;
    if (!patterns.has(String(pattern))) patterns.set(String(pattern), { pattern, count, target });
    return patterns.get(String(pattern)).target;
  }

  /** Each target whose pattern matches `text`, with its parameters' values. */
  *match(text: string): Generator<[T, string[]]> {
    for (const length of this.#prefixLengths) {
      for (const { pattern, count, target } of this.#byPrefix.get(text.slice(0, length))?.values() ?? []) {
        const groups = pattern.exec(text)?.groups;
        if (groups) yield [target, Array.from({ length: count }, (_, index) => groups[`$${index}`])];
      }
    }
  }
}

function toPattern(segment: Segment, constraints: Map<string, RegExp>): RegExp {
  let count = 0;
  let hasOpenParameter = false;
  let flags = "s";
  const source = segment.map((part, index) => {
    if (typeof part === "string") return RegExp.escape(part);
    const constraint = constraints.get(part.name);
    // Two parameters that may both hold the text between them would make matching quadratic.
    let body = hasOpenParameter ? `(?:(?!${RegExp.escape(segment[index - 1] as string)}).)+` : ".+";
    if (constraint) {
      const inner = constraint.source.slice("^(?:".length, -")$".length).replace(/^\^|(?<!\\)\$$/g, "");
      body = `(?${constraint.ignoreCase ? "i" : ""}:${inner})`;
      if (constraint.unicode) flags = "su";
    } else hasOpenParameter = true;
    return `(?<$${count++}>${body})`;
  });
  return new RegExp(`^${source.join("")}$`, flags);
}

import { checkOptions, sha256 } from "../../core/mod.ts";
import { CacheError } from "../errors.ts";
import type { RememberOptions } from "../options.ts";

const MAX_PLAIN_LENGTH = 190;
const MAX_TAGS = 32;
/** A hundred years. More than that would not fit every store's clock. */
const MAX_SECONDS = 3.2e9;

/** How long a value lives, and its tags as keys. */
export interface Terms {
  ttl: number;
  stale: number;
  tags: string[];
}

/** A name as a store's key. One that some store would change, cut or refuse is hashed. */
export function toKey(kind: "v" | "t" | "l", name: string): string {
  if (typeof name !== "string" || name === "") {
    const what = { v: "A key of the cache", t: "A tag", l: "A lock's name" }[kind];
    throw new CacheError(`${what} must be some text, not ${Deno.inspect(name)}.`);
  }
  return isPlain(name) ? `${kind}:=${name}` : `${kind}:#${sha256(JSON.stringify(name))}`;
}

/** Whether a name is short, and all visible ASCII. Every hit asks, and a loop is quicker at it than a pattern. */
function isPlain(name: string): boolean {
  if (name.length > MAX_PLAIN_LENGTH) return false;
  for (let at = 0; at < name.length; at++) {
    const code = name.charCodeAt(at);
    if (code < 0x21 || code > 0x7e) return false;
  }
  return true;
}

export function toTerms(owner: string, options: RememberOptions, known: readonly (keyof RememberOptions)[]): Terms {
  const { ttl = Infinity, stale = 0, tags = [] } = checkOptions(owner, options, known as ["ttl", "tags", "stale"]);
  if (!Array.isArray(tags) || tags.length > MAX_TAGS) {
    throw new CacheError(`${owner}: tags must be a list of up to ${MAX_TAGS}.`);
  }
  return {
    ttl: toSeconds(owner, "ttl", ttl),
    stale: toSeconds(owner, "stale", stale),
    tags: tags.length === 0 ? tags : [...new Set(tags.map((tag) => toKey("t", tag)))],
  };
}

export function toSeconds(owner: string, option: string, value: number, least = 0): number {
  if (typeof value === "number" && value >= least) return value > MAX_SECONDS ? Infinity : value;
  throw new CacheError(`${owner}: ${option} must be seconds, ${least} or more, not ${Deno.inspect(value)}.`);
}

export function checkFunction(owner: string, work: unknown): void {
  if (typeof work !== "function") throw new CacheError(`${owner} takes a name, options and then a function.`);
}

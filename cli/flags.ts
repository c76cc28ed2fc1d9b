import { isAbsolute, relative } from "node:path";
import type { Needs } from "../core/mod.ts";

const KINDS = ["net", "read", "write", "env", "run", "sys"] as const;

/** The least Deno flags that cover all these needs. Paths below the working directory are given relative to it. */
export function toFlags(all: Needs[]): string[] {
  return KINDS.flatMap((kind) => {
    const lists = all.flatMap((needs) => needs[kind] ? [needs[kind]] : []);
    if (lists.length === 0) return [];
    if (lists.some((list) => list.length === 0)) return `--allow-${kind}`;
    const isPath = kind === "read" || kind === "write";
    const items = [...new Set(lists.flat().map((item) => isPath ? shorten(item) : item))];
    const covers = (outer: string, inner: string) =>
      isPath ? !escapes(relative(outer, inner)) : kind === "net" && inner.startsWith(`${outer}:`);
    const least = items.filter((item) => !items.some((other) => other !== item && covers(other, item)));
    return `--allow-${kind}=${least.sort().map((item) => item.replaceAll(",", ",,")).join(",")}`;
  });
}

function escapes(path: string): boolean {
  return /^\.\.([\\/]|$)/.test(path) || isAbsolute(path);
}

function shorten(path: string): string {
  const short = relative(".", path) || ".";
  return escapes(short) ? path : short;
}

/** The Deno permissions that a part needs, by kind. An empty list means all of that kind. */
export type Needs = Partial<Record<"read" | "write" | "net" | "env" | "run" | "sys", string[]>>;

/** A host as a URL or a `net` permission writes it: an IPv6 address goes in brackets. */
export function bracketHost(hostname: string): string {
  return hostname.includes(":") ? `[${hostname}]` : hostname;
}

/** A part of an application that can say what it needs, for the `permissions` and `compile` commands. */
export interface HasNeeds {
  /** The permissions that this part uses. */
  needs?(): Needs;
}

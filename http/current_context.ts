import { CalderaError, Scope } from "../core/mod.ts";
import type { Context } from "./context.ts";

/** The context of the request being served, if there is one. A context is the only kind of origin. */
export function servedRequest(): Context | undefined {
  return Scope.current().origin as Context | undefined;
}

/** Like {@linkcode servedRequest}, but it throws if there is none. */
export function currentContext(): Context {
  const ctx = servedRequest();
  if (ctx) return ctx;
  throw new CalderaError("No request is being served here. Call this from a handler or middleware.");
}

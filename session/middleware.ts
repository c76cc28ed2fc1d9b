import { Scope } from "../core/mod.ts";
import type { MiddlewareFunction } from "../http/mod.ts";
import type { SessionOptions } from "./config.ts";
import { SessionManager } from "./manager.ts";

/** Gives the routes under it sessions with these options: on a bare `Router`, or in place of the application's. */
export function session(options: SessionOptions = {}): MiddlewareFunction {
  const manager = new SessionManager(options);
  return (_, next) => {
    manager.install(Scope.current().unit);
    return next();
  };
}

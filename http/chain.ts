import { CalderaError, isClass } from "../core/mod.ts";
import type { Context } from "./context.ts";
import { toResponse } from "./to_response.ts";

/** Runs the rest of the chain. */
export type Next = () => Promise<Response>;

/** Answers a request itself, or calls `next` and returns its response, changed or not. */
export type MiddlewareFunction = (ctx: Context, next: Next) => Response | Promise<Response>;

/** A middleware as an object. */
export interface MiddlewareObject {
  /** Does what a {@linkcode MiddlewareFunction} does. */
  process(ctx: Context, next: Next): Response | Promise<Response>;
}

/** A function, an object with `process`, or a class of such objects for the container to build. */
export type Middleware = MiddlewareFunction | MiddlewareObject | (new (...needs: never[]) => MiddlewareObject);

/** A handler with its middleware around it. */
export type Chain = (ctx: Context) => Response | Promise<Response>;

/** Whether a value can serve as a {@linkcode Middleware}. */
export function isMiddleware(value: unknown): value is Middleware {
  return typeof value === "function" || typeof (value as MiddlewareObject | undefined)?.process === "function";
}

/** Wraps `last` in the middleware, the first outermost. */
export function compose(middleware: readonly Middleware[], last: Chain): Chain {
  return middleware.reduceRight<Chain>((inner, entry) => {
    const process = toFunction(entry);
    const settle = (result: unknown) => {
      if (result !== undefined) return toResponse(result);
      const name = typeof entry === "function" ? entry.name : entry.constructor.name;
      throw new CalderaError(`The middleware ${name || "(anonymous)"} returned nothing. Return a response, or next().`);
    };
    return (ctx) => {
      let isCalled = false;
      const result = process(ctx, async () => {
        if (isCalled) {
          throw new CalderaError("A middleware called next() twice. Keep the first response and return it.");
        }
        isCalled = true;
        return await inner(ctx);
      });
      return result instanceof Promise ? result.then(settle) : settle(result);
    };
  }, last);
}

function toFunction(entry: Middleware): MiddlewareFunction {
  if (typeof entry !== "function") return (ctx, next) => entry.process(ctx, next);
  return entry.prototype?.process !== undefined || isClass(entry)
    ? (ctx, next) => ctx.get(entry as new () => MiddlewareObject).process(ctx, next)
    : entry as MiddlewareFunction;
}

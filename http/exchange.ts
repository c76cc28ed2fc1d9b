import { Scope } from "../core/mod.ts";
import type { Chain } from "./chain.ts";
import type { Context } from "./context.ts";

/** Turns an error into a response, or throws it on. */
export type Rescue = (error: unknown, ctx: Context) => Promise<Response>;

/** Serves one request in a scope of its own: the chain, the response hooks, the clean-ups. Sync work makes no promise. */
export function exchange(
  ctx: Context,
  chain: Chain,
  rescue: Rescue,
  parent: Scope = Scope.current(),
): Response | Promise<Response> {
  const scope = new Scope(parent);
  scope.origin = ctx;
  return scope.run(() => {
    let result: Response | Promise<Response>;
    try {
      result = chain(ctx);
    } catch (error) {
      result = Promise.reject(error);
    }
    if (result instanceof Promise || ctx.hasHooks() || scope.hasCleanUps()) return complete(ctx, scope, result, rescue);
    release(scope);
    return result;
  });
}

async function complete(
  ctx: Context,
  scope: Scope,
  result: Response | Promise<Response>,
  rescue: Rescue,
): Promise<Response> {
  try {
    let response: Response;
    try {
      response = await result;
    } catch (error) {
      response = await rescue(error, ctx);
    }
    // A transaction left open must end first, or a hook that saves the session would be rolled back with it.
    if (scope.hasCleanUps()) await scope.end();
    for (let hook = ctx.takeHook(); hook; hook = ctx.takeHook()) {
      try {
        const changed = hook(response);
        response = (changed instanceof Promise ? await changed : changed) ?? response;
      } catch (error) {
        response.body?.cancel().catch(() => {});
        response = await rescue(error, ctx);
      }
    }
    return response;
  } finally {
    if (scope.hasCleanUps()) await scope.end();
    release(scope);
  }
}

// Deno holds each scope in a WeakMap, which the young-generation collector does not clear. A request that was still
// attached would be copied to the old generation, which costs about a tenth of a simple route's throughput.
function release(scope: Scope): void {
  scope.origin = undefined;
}

/** Lets an error pass, for the callers that do not render it. */
export function rethrow(error: unknown): never {
  throw error;
}

import { CalderaError, report } from "../core/mod.ts";
import { type Context, documented, type MiddlewareFunction, servedRequest } from "../http/mod.ts";

/** Something that a user may or may not do. A guest never may. */
export interface Ability<User, Args extends unknown[]> {
  /** Whether the current user may. */
  allows(...args: Args): Promise<boolean>;
  /** Whether this user may. */
  allowsUser(user: User | null | undefined, ...args: Args): Promise<boolean>;
  /** Ends the request with 403 unless the current user may. A guest is treated as by `auth.required()`. */
  authorize(...args: Args): Promise<void>;
  /** {@linkcode Ability.authorize} as middleware. `find` gives what the ability is asked about. */
  guard(
    ...find: Args extends [] ? []
      : Args extends [infer Subject] ? [find: (ctx: Context) => Subject | Promise<Subject>]
      : [find: never]
  ): MiddlewareFunction;
}

/** What an ability needs of its `Auth`. */
export interface AbilityHost<User> {
  user(): Promise<User | null>;
  userOrFail(): Promise<User>;
  forbidden(): Promise<Error>;
}

/** What an OpenAPI document says of the refusals. */
export const REFUSALS = { 401: "Nobody is logged in.", 403: "The user may not do this." };

/** A promise that knows whether anything has waited for it. */
class Watched extends Promise<void> {
  isAwaited = false;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  override then<A = void, B = never>(
    onFulfilled?: ((value: void) => A | PromiseLike<A>) | null,
    onRejected?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.isAwaited = true;
    return super.then(onFulfilled, onRejected);
  }
}

export function createAbility<User, Args extends unknown[]>(
  host: AbilityHost<User>,
  decide: (user: User, ...args: Args) => unknown,
): Ability<User, Args> {
  if (typeof decide !== "function") throw new CalderaError("auth.ability() takes a function of the user.");
  const allowsUser = async (user: User | null | undefined, ...args: Args) =>
    !!user && await decide(user, ...args) === true;
  const demand = async (user: User, args: Args) => {
    if (!await allowsUser(user, ...args)) throw await host.forbidden();
  };
  return {
    allowsUser,
    allows: async (...args) => await allowsUser(await host.user(), ...args),
    authorize: (...args) => enforced(host.userOrFail().then((user) => demand(user, args))),
    guard: (find?: (ctx: Context) => unknown) =>
      documented<MiddlewareFunction>(async (ctx, next) => {
        // The user comes first, so that a guest does not learn what exists.
        await demand(await host.userOrFail(), (find ? [await find(ctx)] : []) as Args);
        return await next();
      }, { errors: REFUSALS }),
  };
}

/** Makes a refusal that nothing awaited end the request all the same. */
function enforced(check: Promise<void>): Promise<void> {
  const ctx = servedRequest();
  if (!ctx || ctx.isAnswered) return check;
  const watched = new Watched((resolve, reject) => check.then(resolve, reject));
  Promise.prototype.then.call(watched, undefined, () => {});
  ctx.onResponse(async () => {
    if (watched.isAwaited) return;
    report("warning", `${ctx.describe()} did not await authorize(), so the code after it ran for anyone.`);
    await check;
  });
  return watched;
}

import { Container } from "../core/mod.ts";
import { compose } from "./chain.ts";
import { Context } from "./context.ts";
import { exchange, rethrow } from "./exchange.ts";
import { MiddlewareList } from "./middleware_list.ts";
import { toResponse } from "./to_response.ts";

/**
 * The base class that gives any handler `with`, `without` and `dispatch`.
 *
 * ```ts
 * import { Container, HasMiddleware, secureHeaders } from "@caldera/core";
 *
 * class Webhook extends HasMiddleware {}
 * const request = new Request("http://localhost/");
 * await new Webhook().with(secureHeaders()).dispatch(request, new Container(), () => "ok");
 * ```
 */
export class HasMiddleware extends MiddlewareList {
  /** Runs a request through the middleware, with `last` as its handler. Errors are thrown, not rendered. */
  async dispatch(
    request: Request,
    container: Container | undefined,
    last: (ctx: Context) => unknown,
  ): Promise<Response> {
    const ctx = new Context(request, container ?? new Container());
    ctx.params = {};
    return await exchange(ctx, compose(this.applyTo([]), (ctx) => toResponse(last(ctx))), rethrow);
  }
}

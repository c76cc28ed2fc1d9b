import { type Context, HttpError, type Middleware, type Next } from "@caldera/core";
import { Me, requireUser } from "../../library/auth.ts";

function requireAdministrator(ctx: Context, next: Next): Promise<Response> {
  if (!ctx.get(Me).is_admin) throw new HttpError(403, "Only an administrator can come in here.");
  return next();
}

export const middleware: Middleware[] = [requireUser, requireAdministrator];

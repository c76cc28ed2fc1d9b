import { CalderaError } from "../core/mod.ts";

/** A route is declared wrongly, or a URL cannot be built from it. */
export class RouteError extends CalderaError {}

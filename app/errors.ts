import { CalderaError } from "../core/mod.ts";

/** An option is unknown; or a module, view, script or library class is missing, or out of sight. */
export class ApplicationError extends CalderaError {}

import { CalderaError } from "../core/mod.ts";

/** A module, view, script or library class is missing, or out of sight. */
export class ApplicationError extends CalderaError {}

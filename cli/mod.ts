/**
 * The command line behind `app.run()`.
 *
 * @module
 */

export * from "./run_command.ts";

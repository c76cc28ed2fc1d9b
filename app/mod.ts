/**
 * The application that wires the subsystems together, with its modules, its views and a client for tests.
 *
 * @module
 */

export * from "./application.ts";
export * from "./errors.ts";
export type { ApplicationOptions, RoutingOptions } from "./options.ts";
export type { ServeOptions, Server } from "./server.ts";
export * from "./test_client.ts";
export * from "./view.ts";

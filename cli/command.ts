import { CalderaError, type FileSource, type Needs } from "../core/mod.ts";
import type { Router, RouteSummary } from "../router/mod.ts";

/** What commands need of an application. They run in its scope. */
export interface Host {
  /** Its folder on disk. A binary has none. */
  root: string | undefined;
  /** The folder of this name in the application, then in each module. */
  folders(name: string): Promise<FileSource[]>;
  router: Router;
  conventionRoutes(): Promise<RouteSummary[]>;
  runScript(name: string, args: string[]): Promise<unknown>;
  /** What each of its parts needs. */
  needs(): Needs[];
  /** Whether its sessions are on Deno KV. */
  usesKv(): boolean;
  /** The host that it would listen on. */
  hostname(): string;
  /** Starts serving, and returns the URL. */
  serve(options: { port?: string; host?: string }): string;
  close(): Promise<void>;
}

/** What was typed after a command's name. A flag with no value is `""`. */
export interface Invocation {
  args: string[];
  flags: Map<string, string>;
}

/** One command. */
export interface Command {
  summary: string;
  /** Its arguments: `<required>`, `[optional]`, and `[rest...]`, which also takes flags. */
  args?: string[];
  /** What each flag does, by its usage: `"--force"` or `"--port <number>"`. */
  flags?: Record<string, string>;
  run(host: Host, invocation: Invocation): void | Promise<void>;
}

/** A command was typed wrongly. */
export class UsageError extends CalderaError {}

/** The application's folder, for the commands that write into it. */
export function rootOf({ root }: Host): string {
  if (root === undefined) {
    throw new CalderaError(
      "This command needs the application's sources, and `root: import.meta.dirname` in its options.",
    );
  }
  return root;
}

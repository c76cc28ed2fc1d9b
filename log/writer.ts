import { CalderaError, type HasNeeds, type LogLevel, messageOf, type Needs, Resource } from "../core/mod.ts";
import { LOG_LEVELS, type LogMessage } from "./log_message.ts";

/** The options of every log writer. */
export interface LogWriterOptions {
  /**
   * Whether it writes at all.
   * @default {true}
   */
  enabled?: boolean;
  /** Exactly the levels that it takes. By default, all but `sql`. */
  levels?: readonly LogLevel[];
}

/** The options of the writers that write lines. */
export interface LineWriterOptions extends LogWriterOptions {
  /**
   * Lines for people, or a JSON object on each line.
   * @default {"text"}
   */
  format?: "text" | "json";
}

/** The names in {@linkcode LogWriterOptions}. */
export const WRITER_OPTIONS = ["enabled", "levels"] as const;

/** Whether a `format` asks for JSON lines. */
export function isJsonFormat({ format = "text" }: LineWriterOptions): boolean {
  if (format === "text" || format === "json") return format === "json";
  throw new CalderaError(`A log's format is "text" or "json", not ${JSON.stringify(format)}.`);
}

const COMPLAIN_EVERY_MS = 60_000;

/** The base of log writers. Implement `write`; if that is async, `flush()` waits for it. */
export abstract class AbstractLogWriter extends Resource implements HasNeeds {
  /** The levels that it takes: none, if it is disabled. */
  readonly levels: readonly LogLevel[];
  readonly #writing = new Set<Promise<unknown>>();
  #lastComplaint = -Infinity;

  /** Reads the options. */
  constructor({ enabled = true, levels = LOG_LEVELS.filter((level) => level !== "sql") }: LogWriterOptions = {}) {
    super();
    const unknown = levels.find((level) => !LOG_LEVELS.includes(level));
    if (unknown !== undefined) {
      throw new CalderaError(`"${unknown}" is no log level. The levels are: ${LOG_LEVELS.join(", ")}.`);
    }
    this.levels = enabled ? levels : [];
  }

  /** Writes a message of one of its levels. A failure goes to standard error, and fails nothing else. */
  abstract write(message: LogMessage): unknown;

  /** Waits until all that it was given is written. */
  async flush(): Promise<void> {
    await Promise.all(this.#writing);
  }

  /** Flushes, and releases what it holds. */
  close(): Promise<void> {
    return this.flush();
  }

  /** The permissions that it uses. */
  needs(): Needs {
    return {};
  }

  /**
   * Calls `write`, and contains its failure.
   * @internal
   */
  accept(message: LogMessage): void {
    try {
      if (this.#writing.size >= MAX_PENDING) {
        throw new CalderaError(`${MAX_PENDING} of its writes are under way, so messages are being dropped.`);
      }
      const result = this.write(message);
      if (!(result instanceof Promise)) return;
      const writing: Promise<unknown> = result.catch((error) => this.complain(error)).finally(() =>
        this.#writing.delete(writing)
      );
      this.#writing.add(writing);
    } catch (error) {
      this.complain(error);
    }
  }

  /** Tells standard error that writing failed, at most once a minute. */
  protected complain(error: unknown): void {
    if (Date.now() - this.#lastComplaint < COMPLAIN_EVERY_MS) return;
    this.#lastComplaint = Date.now();
    console.error("%s", `The log's ${this.constructor.name} failed: ${messageOf(error)}`);
  }
}

/** The events that come last before a process ends, by `Deno.exit()` or by an uncaught error. */
export const EXIT_EVENTS = ["unload", "error", "unhandledrejection"];

/** The most messages that a writer holds while it waits. */
export const MAX_PENDING = 10_000;

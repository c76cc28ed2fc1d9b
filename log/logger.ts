import { checkOptions, type LogLevel, Resource } from "../core/mod.ts";
import { LOG_LEVELS, LogMessage } from "./log_message.ts";
import { makeRedactor, type Redactor } from "./serialize.ts";
import type { AbstractLogWriter } from "./writer.ts";

/** Options for a {@linkcode Logger}. */
export interface LoggerOptions {
  /** More keys whose values stay out of the log, beside those that hold `password`, `secret`, `token` and the like. */
  redact?: readonly (string | RegExp)[];
}

/** Hands each message to the writers that take its level. */
export class Logger extends Resource {
  /** The writers. */
  readonly writers: readonly AbstractLogWriter[];
  readonly #byLevel: Map<LogLevel, AbstractLogWriter[]>;
  readonly #redactor: Redactor;
  #isWriting = false;

  /** Makes a logger. */
  constructor(writers: readonly AbstractLogWriter[], options: LoggerOptions = {}) {
    super();
    const { redact } = checkOptions("Logger", options, ["redact"]);
    this.writers = [...writers];
    const pairs = LOG_LEVELS.map((level) => [level, writers.filter(({ levels }) => levels.includes(level))] as const);
    this.#byLevel = new Map(pairs.filter(([, takers]) => takers.length > 0));
    this.#redactor = makeRedactor(redact);
  }

  /** Whether any writer takes this level. */
  isEnabled(level: LogLevel): boolean {
    return this.#byLevel.has(level);
  }

  /** Logs any values. It never throws, and at a level that no writer takes it formats nothing. */
  log(level: LogLevel, ...values: unknown[]): void {
    if (this.isEnabled(level)) this.message(new LogMessage(level, ...values));
  }

  /** Logs a ready message. */
  message(message: LogMessage): void {
    const writers = this.#byLevel.get(message.level);
    // A writer, or a logged object's getter, that logs in turn would never end.
    if (!writers || this.#isWriting) return;
    this.#isWriting = true;
    message.redactor = this.#redactor;
    for (const writer of writers) writer.accept(message);
    this.#isWriting = false;
  }

  /** Waits until the writers have written all. */
  async flush(): Promise<void> {
    await Promise.allSettled(this.writers.map((writer) => writer.flush()));
  }

  /** Flushes and closes the writers. */
  async close(): Promise<void> {
    await Promise.allSettled(this.writers.map((writer) => writer.close()));
  }
}

import { checkOptions, type LogLevel } from "../../core/mod.ts";
import type { LogMessage } from "../log_message.ts";
import { AbstractLogWriter, isJsonFormat, type LineWriterOptions, WRITER_OPTIONS } from "../writer.ts";

/** Options for an {@linkcode OutWriter}. */
export interface OutWriterOptions extends LineWriterOptions {
  /** Colours the level of text lines. By default it does on a terminal, unless `NO_COLOR` is set. */
  color?: boolean;
}

const COLORS: Record<LogLevel, string> = {
  emergency: "1;41",
  alert: "1;31",
  critical: "1;31",
  error: "31",
  warning: "33",
  notice: "36",
  info: "32",
  debug: "90",
  sql: "35",
};

/** Writes to standard output, at once. */
export class OutWriter extends AbstractLogWriter {
  readonly #isJson: boolean;
  readonly #hasColor: boolean;

  /** Reads the options. */
  constructor(options: OutWriterOptions = {}) {
    super(checkOptions("OutWriter", options, ["format", "color", ...WRITER_OPTIONS]));
    this.#isJson = isJsonFormat(options);
    this.#hasColor = !this.#isJson && (options.color ?? (!Deno.noColor && Deno.stdout.isTerminal()));
  }

  /** Prints a line. */
  write(message: LogMessage): void {
    const line = this.#isJson ? message.toJsonLine() : String(message);
    console.log(
      this.#hasColor ? line.replace(/^(\S+) (\S+)/, `\x1b[2m$1\x1b[0m \x1b[${COLORS[message.level]}m$2\x1b[0m`) : line,
    );
  }
}

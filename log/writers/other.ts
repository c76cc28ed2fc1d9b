import { checkOptions } from "../../core/mod.ts";
import type { LogMessage } from "../log_message.ts";
import { withoutLogging } from "../silence.ts";
import { AbstractLogWriter, type LogWriterOptions, WRITER_OPTIONS } from "../writer.ts";

/** Options for an {@linkcode OtherWriter}. */
export interface OtherWriterOptions extends LogWriterOptions {
  /** Takes each message. It may be async. */
  exec: (message: LogMessage) => unknown;
}

/** Hands each message to a function: to post it to a chat, say, or to another logger. */
export class OtherWriter extends AbstractLogWriter {
  readonly #exec: OtherWriterOptions["exec"];

  /** Reads the options. */
  constructor(options: OtherWriterOptions) {
    super(checkOptions("OtherWriter", options, ["exec", ...WRITER_OPTIONS]));
    this.#exec = options.exec;
  }

  /** Calls the function. Its text is made first, so that a later change to a logged object does not show. */
  write(message: LogMessage): unknown {
    void message.text;
    return withoutLogging(() => this.#exec(message));
  }
}

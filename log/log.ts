import { type LogLevel, reporterSlot, Scope } from "../core/mod.ts";
import type { LogMessage } from "./log_message.ts";
import { Logger } from "./logger.ts";
import { currentWho, setWho } from "./who.ts";
import type { AbstractLogWriter } from "./writer.ts";
import { OutWriter } from "./writers/out.ts";

const WITHOUT_WRITERS = new Logger([]);

/** A logger itself, or one for these writers; with none given, for the console. */
export function toLogger(given: Logger | readonly AbstractLogWriter[] = [new OutWriter()]): Logger {
  return given instanceof Logger ? given : new Logger(given);
}

function logger(): Logger {
  const reporter = reporterSlot.get() ?? reporterSlot.set(toLogger(), Scope.process);
  // Where logging is off, the slot holds a reporter that is no Logger.
  return reporter instanceof Logger ? reporter : WITHOUT_WRITERS;
}

/**
 * The log of the current application, or of the process in a plain script. Its calls take any values, are sync, and
 * never throw.
 *
 * ```ts
 * import { Log } from "@caldera/core";
 *
 * Log.info("Signed up", { email: "ada@example.com", password: "stays out of the log" });
 * ```
 */
export class Log {
  private constructor() {}

  /** Sets the writers of a plain script. Until then, it logs to the console. */
  static setLogger(given: Logger | readonly AbstractLogWriter[]): void {
    reporterSlot.set(toLogger(given));
  }

  /** The system cannot be used. */
  static emergency(...values: unknown[]): void {
    logger().log("emergency", ...values);
  }

  /** Someone must act at once. */
  static alert(...values: unknown[]): void {
    logger().log("alert", ...values);
  }

  /** A part of the system is down. */
  static critical(...values: unknown[]): void {
    logger().log("critical", ...values);
  }

  /** Something failed. */
  static error(...values: unknown[]): void {
    logger().log("error", ...values);
  }

  /** Something is odd, but did not fail. */
  static warning(...values: unknown[]): void {
    logger().log("warning", ...values);
  }

  /** Something normal that is worth noting. */
  static notice(...values: unknown[]): void {
    logger().log("notice", ...values);
  }

  /** Something normal. */
  static info(...values: unknown[]): void {
    logger().log("info", ...values);
  }

  /** Detail for developers. */
  static debug(...values: unknown[]): void {
    logger().log("debug", ...values);
  }

  /** A statement. The database logs each of its own at this level, with its time. */
  static sql(...values: unknown[]): void {
    logger().log("sql", ...values);
  }

  /** Logs a ready message, whose `time` and `who` you may have set. */
  static message(message: LogMessage): void {
    logger().message(message);
  }

  /** Whether any writer takes this level. */
  static isEnabled(level: LogLevel): boolean {
    return logger().isEnabled(level);
  }

  /** Says who the rest of this request or script is for. */
  static setWho(who: string): void {
    setWho(who);
  }

  /** Who this request or script is for: what was set, or else its address and a random number. */
  static getWho(): string {
    return currentWho();
  }

  /** Waits until the writers have written all. */
  static flush(): Promise<void> {
    return logger().flush();
  }
}

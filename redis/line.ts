import { messageOf, withDeadline } from "../core/mod.ts";
import { Watchdog } from "./watchdog.ts";

/** What is used of the driver's client. */
export interface RedisClient {
  readonly isOpen: boolean;
  readonly isReady: boolean;
  sendCommand(command: string[]): Promise<unknown>;
  destroy(): void;
  unref(): void;
}

/**
 * After a failover the server is a replica, and its name leads to the new primary. One that is starting or has been
 * flushed lacks the scripts that are sent with each new connection.
 */
const NEEDS_NEW_CONNECTION = /\b(READONLY|LOADING|NOSCRIPT)\b/;

/** One of the driver's clients, until it is cut: by an answer that is late, or one that calls for a new connection. */
export class Line {
  readonly client: RedisClient;
  readonly #seconds: number;
  readonly #late: () => Error;
  readonly #watchdog: Watchdog;
  /** Makes the error of the commands that were waiting, if the line was cut on purpose. */
  #reason: (() => Error) | undefined;

  constructor(client: RedisClient, seconds: number, late: () => Error) {
    this.client = client;
    this.#seconds = seconds;
    this.#late = late;
    this.#watchdog = new Watchdog(seconds, () => this.#timeOut());
  }

  /** Sends a command, and gives what `read` makes of its answer. If the socket breaks under it, `again` takes over. */
  send<T>(command: string[], read: (answer: unknown) => T, again?: () => Promise<T>): Promise<T> {
    const answer = this.client.sendCommand(command);
    this.#watchdog.noteSent();
    return answer.then((answer) => (this.#watchdog.noteAnswered(), read(answer)), (error) => {
      this.#watchdog.noteAnswered();
      return again && !this.#reason && !this.client.isReady ? again() : this.#fail(error);
    });
  }

  /** Settles as `work` does, within one timeout for all of it. */
  inTime<T>(work: Promise<T>): Promise<T> {
    return withDeadline(work.catch(this.#fail), this.#seconds, () => this.#timeOut());
  }

  /** Closes the socket, which fails every command that waits. */
  cut(reason?: () => Error): void {
    this.#reason ??= reason;
    this.#watchdog.stop();
    if (this.client.isOpen) this.client.destroy();
  }

  #timeOut(): Error {
    this.cut(this.#late);
    return this.#late();
  }

  readonly #fail = (error: unknown): never => {
    if (NEEDS_NEW_CONNECTION.test(messageOf(error))) this.cut();
    throw this.#reason?.() ?? error;
  };
}

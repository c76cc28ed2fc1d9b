import { checkOptionNames, Lazy, messageOf, type Needs } from "../../core/mod.ts";
import { AbstractAdapter, addressesOf, type Delivery } from "../adapter.ts";
import { MailConnectionError, MailError } from "../errors.ts";
import type { Message } from "../message.ts";

/** Options for an {@linkcode SmtpAdapter}. */
export interface SmtpOptions {
  /** The server. */
  host: string;
  /** By default 465 with `secure`, else 587. */
  port?: number | string;
  /** The account. */
  user?: string;
  /** The account's password. */
  password?: string;
  /** Speaks TLS from the first byte, as is the default on port 465. Otherwise STARTTLS is used where the server offers it. */
  secure?: boolean;
  /** Authorities to trust as PEM text, the name to expect in the certificate, and whether to check it at all. */
  tls?: { ca?: string; servername?: string; rejectUnauthorized?: boolean };
  /**
   * Sends the password even to a server that offers no TLS.
   * @default {false}
   */
  allowInsecureAuth?: boolean;
  /**
   * The most connections at once.
   * @default {5}
   */
  poolSize?: number;
  /**
   * Seconds to wait for a connection, and for each answer. An idle connection closes after as long.
   * @default {15}
   */
  timeout?: number;
}

/** What Caldera uses of nodemailer's transporter. */
export interface SmtpDriver {
  /** Sends a message given in nodemailer's form. */
  sendMail(mail: object): Promise<{ accepted: string[]; rejected: string[]; messageId: string }>;
  /** Connects and logs in, to see whether that works. */
  verify(): Promise<unknown>;
  /** Adds one of nodemailer's plug-ins. */
  use(step: string, plugin: (mail: { data: Record<string, unknown> }, done: (error?: Error) => void) => void): unknown;
  /** Closes the pool. */
  close(): void;
}

/** Sends through an SMTP server, on pooled connections. */
export class SmtpAdapter extends AbstractAdapter {
  readonly #options: SmtpOptions;
  readonly #port: number;
  readonly #driver = new Lazy(() => this.#open());

  /** Reads the options. It connects at the first message. */
  constructor(options: SmtpOptions) {
    super();
    checkOptionNames("SmtpAdapter", options, [
      "host",
      "port",
      "user",
      "password",
      "secure",
      "tls",
      "allowInsecureAuth",
      "poolSize",
      "timeout",
    ]);
    if (!options.host) throw new MailError("SmtpAdapter needs a `host`.");
    this.#options = options;
    this.#port = Number(options.port || (options.secure ? 465 : 587));
  }

  /** Sends a message, and tells which recipients the server took. */
  async send(message: Message): Promise<Delivery> {
    const mail = await (await import("../compose.ts")).toMailOptions(message);
    try {
      const { accepted, rejected, messageId } = await (await this.getDriver()).sendMail(mail);
      return { accepted, rejected, messageId };
    } catch (cause) {
      const all = (cause as { rejected?: string[] }).rejected ? ` (${addressesOf(message).join(", ")})` : "";
      throw this.#translate(cause, all);
    }
  }

  /** Connects and logs in, and throws if that fails. */
  async check(): Promise<void> {
    await (await this.getDriver()).verify().catch((cause) => Promise.reject(this.#translate(cause, "")));
  }

  /** nodemailer's transporter. */
  override getDriver(): Promise<SmtpDriver> {
    return this.#driver.get();
  }

  /** Closes the connections. */
  override async close(): Promise<void> {
    (await this.#driver.take())?.close();
  }

  /** The server's address, and this machine's name for the greeting. */
  needs(): Needs {
    return { net: [`${this.#options.host}:${this.#port}`], sys: ["hostname", "networkInterfaces"] };
  }

  async #open(): Promise<SmtpDriver> {
    const { createTransport } = await import("npm:nodemailer@^10.6.7");
    const { host, user, password, secure = this.#port === 465, tls, allowInsecureAuth, poolSize = 5, timeout = 15 } =
      this.#options;
    return createTransport({
      pool: true,
      maxConnections: poolSize,
      maxRequeues: 1,
      host,
      port: this.#port,
      secure,
      tls,
      auth: user ? { user, pass: password } : undefined,
      requireTLS: Boolean(user) && !allowInsecureAuth,
      connectionTimeout: timeout * 1000,
      greetingTimeout: timeout * 1000,
      socketTimeout: timeout * 1000,
      dnsTimeout: timeout * 1000,
    }) as unknown as SmtpDriver;
  }

  #translate(cause: unknown, detail: string): MailError {
    const { code = "" } = cause as { code?: string };
    const hint = code === "ETLS" ? " The password is sent only over TLS, unless `allowInsecureAuth` is set." : "";
    const type = /^E(CONNECTION|SOCKET|TIMEDOUT|DNS)$/.test(code) ? MailConnectionError : MailError;
    return new type(`SMTP at ${this.#options.host}:${this.#port}: ${messageOf(cause)}${detail}.${hint}`, { cause });
  }
}

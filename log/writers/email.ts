import { checkOptions, type Needs } from "../../core/mod.ts";
import { Mail, type MailBox, type Mailer, type MailTransport, Message, toMailer } from "../../mail/mod.ts";
import { LOG_LEVELS, type LogMessage } from "../log_message.ts";
import { type LogWriterOptions, WRITER_OPTIONS } from "../writer.ts";
import { BatchWriter } from "./batch.ts";

/** Options for an {@linkcode EmailWriter}. */
export interface EmailWriterOptions extends LogWriterOptions {
  /** Who gets the digests. */
  to: string | MailBox | readonly (string | MailBox)[];
  /** Who they are from, unless the mailer has a `from`. */
  from?: string | MailBox;
  /**
   * What their subjects start with.
   * @default {"Log"}
   */
  subject?: string;
  /** By default, the application's. */
  mailer?: Mailer | MailTransport;
  /**
   * The least seconds between two digests.
   * @default {300}
   */
  interval?: number;
}

const FIRST_DIGEST_AFTER_MS = 1000;
const MAX_LISTED = 100;

/** Mails digests: the first a second after a message, and then at most one an interval, so an error storm is no mail storm. */
export class EmailWriter extends BatchWriter {
  readonly #blank: Message;
  readonly #mailer: Mailer | undefined;
  readonly #interval: number;
  #lastSent = -Infinity;

  /** Reads the options. */
  constructor(options: EmailWriterOptions) {
    super(checkOptions("EmailWriter", options, ["to", "from", "subject", "mailer", "interval", ...WRITER_OPTIONS]));
    this.#blank = new Message(options.subject ?? "Log").addRecipient(options.to);
    if (options.from) this.#blank.setSender(options.from);
    this.#mailer = options.mailer && toMailer(options.mailer);
    this.#interval = (options.interval ?? 300) * 1000;
  }

  /** What its own mailer needs, if it has one. */
  override needs(): Needs {
    return this.#mailer?.needs() ?? {};
  }

  /**
   * The rest of the interval, or a second.
   * @internal
   */
  protected wait(): number {
    return Math.max(this.#lastSent + this.#interval - Date.now(), Math.min(FIRST_DIGEST_AFTER_MS, this.#interval));
  }

  /**
   * Mails the batch, with each repeated message once.
   * @internal
   */
  protected async deliver(messages: LogMessage[], dropped: number): Promise<void> {
    this.#lastSent = Date.now();
    const groups = [...Map.groupBy(messages, ({ level, text }) => `${level} ${text}`).values()];
    const entries = groups.slice(0, MAX_LISTED).map((group) =>
      group.length > 1 ? `${group[0]}\n(${group.length} times)` : String(group[0])
    );
    const unlisted = dropped + groups.slice(MAX_LISTED).flat().length;
    if (unlisted > 0) entries.push(`And ${unlisted} more.`);

    const gravest = messages.reduce((a, b) => LOG_LEVELS.indexOf(b.level) < LOG_LEVELS.indexOf(a.level) ? b : a);
    const others = messages.length + dropped - 1;
    const headline = gravest.text.split("\n", 1)[0].slice(0, 80) + (others > 0 ? ` (and ${others} more)` : "");
    const subject = `${this.#blank.getSubject()}: ${gravest.level}: ${headline}`;
    await (this.#mailer ?? Mail).deliver(this.#blank.clone().setSubject(subject).setBody(entries.join("\n\n")));
  }
}

import { checkOptions, messageOf, type Needs, toTimeout } from "../../core/mod.ts";
import { AbstractAdapter, acceptedByAll, type Delivery } from "../adapter.ts";
import { MailConnectionError, MailError } from "../errors.ts";
import type { Message } from "../message.ts";
import { type FilePart, partsOf } from "../parts.ts";

/** Options for a {@linkcode MailjetAdapter}. */
export interface MailjetAdapterOptions {
  /** The API key. */
  key: string;
  /** The API secret. */
  secret: string;
  /**
   * The address of the Send API.
   * @default {"https://api.mailjet.com/v3.1/send"}
   */
  endpoint?: string;
  /**
   * Has Mailjet check each message and deliver none.
   * @default {false}
   */
  sandbox?: boolean;
  /**
   * Seconds for the whole exchange. 0 is no limit.
   * @default {30}
   */
  timeout?: number;
}

interface Reply {
  ErrorMessage?: string;
  Messages?: { Status: string; Errors?: { ErrorMessage: string }[]; To?: { MessageUUID: string }[] }[];
}

/** Sends through version 3.1 of Mailjet's Send API. */
export class MailjetAdapter extends AbstractAdapter {
  readonly #options: Required<MailjetAdapterOptions>;

  /** Reads the options. */
  constructor(options: MailjetAdapterOptions) {
    super();
    checkOptions("MailjetAdapter", options, ["key", "secret", "endpoint", "sandbox", "timeout"]);
    const { key, secret, endpoint = "https://api.mailjet.com/v3.1/send", sandbox = false, timeout = 30 } = options;
    if (!key || !secret) throw new MailError("MailjetAdapter needs a `key` and a `secret`.");
    this.#options = { key, secret, endpoint, sandbox, timeout };
  }

  /** Posts a message. Mailjet takes it for all its recipients, or for none. */
  async send(message: Message): Promise<Delivery> {
    const { key, secret, endpoint, sandbox, timeout } = this.#options;
    const body = JSON.stringify({ SandboxMode: sandbox, Messages: [await toPayload(message)] });
    const headers = { "authorization": `Basic ${btoa(`${key}:${secret}`)}`, "content-type": "application/json" };
    const response = await fetch(endpoint, {
      method: "POST",
      headers,
      body,
      redirect: "error",
      signal: AbortSignal.timeout(toTimeout(timeout || Infinity)),
    }).catch((cause) => {
      throw new MailConnectionError(`Mailjet cannot be reached: ${messageOf(cause)}`, { cause });
    });
    const reply: Reply | undefined = await response.json().catch(() => undefined);
    const result = reply?.Messages?.[0];
    if (response.ok && result?.Status.toLowerCase() === "success") {
      return acceptedByAll(message, result.To?.[0]?.MessageUUID ?? "");
    }
    const reason = result?.Errors?.map((error) => error.ErrorMessage).join(" ") ?? reply?.ErrorMessage ??
      "it gave no reason.";
    throw new (response.status >= 500 ? MailConnectionError : MailError)(
      `Mailjet answered ${response.status}: ${reason}`,
    );
  }

  /** The API's host. */
  needs(): Needs {
    return { net: [new URL(this.#options.endpoint).host] };
  }
}

async function toPayload(message: Message): Promise<object> {
  const parts = await partsOf(message, (box) => ({ Email: box.getAddress(), Name: box.getName() }));
  const file = ({ name, contentType, contentId, bytes }: FilePart) => ({
    ContentType: contentType,
    Filename: name,
    ContentID: contentId,
    Base64Content: bytes.toBase64(),
  });
  return {
    From: parts.from,
    ReplyTo: parts.replyTo,
    To: parts.to,
    Cc: parts.cc,
    Bcc: parts.bcc,
    Subject: parts.subject,
    TextPart: parts.text,
    HTMLPart: parts.html,
    Headers: parts.headers,
    Attachments: parts.files.filter(({ isInline }) => !isInline).map(file),
    InlinedAttachments: parts.files.filter(({ isInline }) => isInline).map(file),
  };
}

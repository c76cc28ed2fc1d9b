import { AbstractAdapter, acceptedByAll, type Delivery } from "../adapter.ts";
import type { MailBox } from "../mail_box.ts";
import { type Message, MessageType, RecipientType } from "../message.ts";

/** What Caldera uses of denomailer's `SMTPClient`. */
export interface DenomailerClient {
  /** Sends a message given in denomailer's form. */
  send(config: never): Promise<unknown>;
  /** Closes its connections. */
  close(): unknown;
}

/** Sends through an `SMTPClient` of denomailer that you bring. */
export class DenomailerAdapter extends AbstractAdapter {
  readonly #client: DenomailerClient;

  /** Wraps the client, and closes it when it is closed itself. */
  constructor(client: DenomailerClient) {
    super();
    this.#client = client;
  }

  /** Sends a message. denomailer takes it for all its recipients, or throws. */
  async send(message: Message): Promise<Delivery> {
    const sender = message.getSender()!;
    const messageId = `<${crypto.randomUUID()}@${sender.getAddress().split("@")[1]}>`;
    await this.#client.send({
      from: format(sender),
      replyTo: message.getReplyTo() && format(message.getReplyTo()!),
      to: message.getRecipients(RecipientType.To).map(format),
      cc: message.getRecipients(RecipientType.CC).map(format),
      bcc: message.getRecipients(RecipientType.BCC).map(format),
      subject: message.getSubject(),
      content: await message.getText(),
      html: message.getType() === MessageType.Html ? message.getBody() : undefined,
      headers: { "Message-ID": messageId, ...message.getHeaders() },
      attachments: await Promise.all(
        message.getAttachments().map(async (attachment) => ({
          filename: attachment.getName().replace(/[";]/g, "_"),
          contentType: await attachment.getContentType(),
          contentID: attachment.getContentId(),
          encoding: "base64",
          content: (await attachment.getContents()).toBase64(),
        })),
      ),
    } as never);
    return acceptedByAll(message, messageId);
  }

  /** The client. */
  override getDriver(): DenomailerClient {
    return this.#client;
  }

  /** Closes the client. */
  override async close(): Promise<void> {
    await this.#client.close();
  }
}

// denomailer neither quotes a name nor understands a quoted one.
function format(box: MailBox): string {
  const name = box.getName().replace(/[<>@,;:"\\()]/g, "");
  return name ? `${name} <${box.getAddress()}>` : box.getAddress();
}

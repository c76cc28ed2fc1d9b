import { AbstractAdapter, acceptedByAll, type Delivery } from "../adapter.ts";
import type { MailBox } from "../mail_box.ts";
import type { Message } from "../message.ts";
import { partsOf } from "../parts.ts";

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
    const messageId = `<${crypto.randomUUID()}@${message.getSender()!.getAddress().split("@")[1]}>`;
    const { text, headers, files, ...parts } = await partsOf(message, format);
    await this.#client.send({
      ...parts,
      content: text,
      headers: { "Message-ID": messageId, ...headers },
      attachments: files.map(({ name, contentType, contentId, bytes }) => ({
        filename: name.replace(/[";]/g, "_"),
        contentType,
        contentID: contentId,
        encoding: "base64",
        content: bytes.toBase64(),
      })),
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

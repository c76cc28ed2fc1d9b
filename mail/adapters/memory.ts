import { AbstractAdapter, acceptedByAll, type Delivery } from "../adapter.ts";
import type { Message } from "../message.ts";

/** Keeps messages in a list, for tests. It needs no permission. */
export class MemoryAdapter extends AbstractAdapter {
  /** The messages, as they were when they were sent. */
  readonly messages: Message[] = [];

  /** Adds a message to the list. Its files are read, so that a missing one fails here as it would anywhere. */
  async send(message: Message): Promise<Delivery> {
    for (const attachment of message.getAttachments()) await attachment.getContents();
    this.messages.push(message.clone());
    return acceptedByAll(message, `<${crypto.randomUUID()}@localhost>`);
  }
}

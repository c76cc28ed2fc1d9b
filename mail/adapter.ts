import { type HasNeeds, Resource } from "../core/mod.ts";
import type { Message } from "./message.ts";

/** What became of a message. */
export interface Delivery {
  /** The addresses that were taken. */
  accepted: string[];
  /** The addresses that were refused. */
  rejected: string[];
  /** The message's ID, or `""` where the adapter has none to tell. */
  messageId: string;
}

/** A way to send mail. */
export interface MailTransport extends HasNeeds {
  /** Sends a message. It tells whether all went well or, better, what became of each recipient. It may throw. */
  send(message: Message): boolean | Delivery | Promise<boolean | Delivery>;
  /** Throws if mail could not be sent now. */
  check?(): Promise<void>;
  /** Releases its connections. */
  close?(): Promise<void>;
}

/** A base for mail adapters. Implement `send`. */
export abstract class AbstractAdapter extends Resource implements MailTransport {
  /** Sends a message, which has a sender and at least one recipient. */
  abstract send(message: Message): boolean | Delivery | Promise<boolean | Delivery>;

  /** What the adapter sends through, for settings that it does not offer. */
  getDriver(): unknown {
    return undefined;
  }

  /** Releases its connections, if it has any. */
  close(): Promise<void> {
    return Promise.resolve();
  }
}

/** The address of each recipient, once. */
export function addressesOf(message: Message): string[] {
  return [...new Set(message.getRecipients().map((box) => box.getAddress()))];
}

/** The delivery of a message that was taken for all its recipients. */
export function acceptedByAll(message: Message, messageId: string): Delivery {
  return { accepted: addressesOf(message), rejected: [], messageId };
}

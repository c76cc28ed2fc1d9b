import { type Attachment, AttachmentType } from "./attachment.ts";
import { MailError } from "./errors.ts";
import type { MailBox } from "./mail_box.ts";
import { type Message, MessageType, RecipientType } from "./message.ts";

/** An attachment with its content read. */
export interface FilePart {
  name: string;
  isInline: boolean;
  contentType: string;
  contentId: string | undefined;
  bytes: Uint8Array;
}

/** What an adapter sends of a message, with each mailbox in that adapter's form. */
export interface Parts<Address> {
  from: Address;
  replyTo: Address | undefined;
  to: Address[];
  cc: Address[];
  bcc: Address[];
  subject: string;
  text: string;
  html: string | undefined;
  headers: Record<string, string>;
  files: FilePart[];
}

/** Takes a message apart, and reads its files. */
export async function partsOf<Address>(message: Message, format: (box: MailBox) => Address): Promise<Parts<Address>> {
  const [sender, replyTo] = [message.getSender(), message.getReplyTo()];
  if (!sender) throw new MailError("The message has no sender. Call setSender().");
  return {
    from: format(sender),
    replyTo: replyTo && format(replyTo),
    to: message.getRecipients(RecipientType.To).map(format),
    cc: message.getRecipients(RecipientType.CC).map(format),
    bcc: message.getRecipients(RecipientType.BCC).map(format),
    subject: message.getSubject(),
    text: await message.getText(),
    html: message.getType() === MessageType.Html ? message.getBody() : undefined,
    headers: message.getHeaders(),
    files: await Promise.all(message.getAttachments().map(toFilePart)),
  };
}

async function toFilePart(attachment: Attachment): Promise<FilePart> {
  return {
    name: attachment.getName(),
    isInline: attachment.getType() !== AttachmentType.Regular,
    contentType: await attachment.getContentType(),
    contentId: attachment.getContentId(),
    bytes: await attachment.getContents(),
  };
}

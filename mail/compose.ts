import { Buffer } from "node:buffer";
import { AttachmentType } from "./attachment.ts";
import type { MailBox } from "./mail_box.ts";
import { type Message, MessageType, RecipientType } from "./message.ts";

/** A message as nodemailer takes it. Its Bcc is in the envelope alone. */
export async function toMailOptions(message: Message): Promise<object> {
  const address = (box: MailBox | undefined) => box && { name: box.getName(), address: box.getAddress() };
  return {
    envelope: { from: address(message.getSender()), to: message.getRecipients().map(address) },
    from: address(message.getSender()),
    replyTo: address(message.getReplyTo()),
    to: message.getRecipients(RecipientType.To).map(address),
    cc: message.getRecipients(RecipientType.CC).map(address),
    subject: message.getSubject(),
    headers: message.getHeaders(),
    text: await message.getText(),
    html: message.getType() === MessageType.Html ? message.getBody() : undefined,
    attachments: await Promise.all(
      message.getAttachments().map(async (attachment) => ({
        filename: attachment.getName(),
        content: Buffer.from(await attachment.getContents()),
        contentType: await attachment.getContentType(),
        contentDisposition: attachment.getType() === AttachmentType.Regular ? "attachment" : "inline",
        // As text, a file's line endings would be rewritten on the way.
        contentTransferEncoding: "base64",
        cid: attachment.getContentId(),
      })),
    ),
    disableFileAccess: true,
    disableUrlAccess: true,
  };
}

/** A message in MIME, with its ID. */
export async function toMime(
  message: Message,
  newline: "unix" | "windows",
): Promise<{ bytes: Uint8Array; messageId: string }> {
  const { default: MailComposer } = await import("npm:nodemailer@^10.6.7/lib/mail-composer");
  const root = new MailComposer({ ...await toMailOptions(message), newline }).compile();
  return { messageId: root.messageId(), bytes: await root.build() };
}

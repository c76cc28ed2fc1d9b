import { CalderaError } from "../core/mod.ts";

/** A message is incomplete or malformed, or was refused. */
export class MailError extends CalderaError {}

/** The mail server or service cannot be reached. It ends a request with 503. */
export class MailConnectionError extends MailError {
  /** Always 503. */
  override readonly status = 503;
}

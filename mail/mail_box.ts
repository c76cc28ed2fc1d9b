import { MailError } from "./errors.ts";

const ADDRESS = /^[^\s\p{Cc}<>()[\]\\,;:"@]+@[^\s\p{Cc}<>()\\,;:"@]+$/u;

/** Text on one line, so that it cannot start a header of its own. */
export function oneLine(text: string): string {
  return String(text).replace(/[\p{Cc}\u2028\u2029]+/gu, " ");
}

/** One address, with the name of its owner. */
export class MailBox {
  readonly #address: string;
  readonly #name: string;

  /** Makes a mailbox. It throws unless `address` is exactly one address. */
  constructor(address: string, name = "") {
    if (typeof address !== "string" || address.length > 254 || !ADDRESS.test(address)) {
      throw new MailError(`${Deno.inspect(address, { strAbbreviateSize: 80 })} is not one email address.`);
    }
    this.#address = address;
    this.#name = oneLine(name).trim();
  }

  /** Reads `ada@example.com`, `Ada <ada@example.com>` or `"Lovelace, Ada" <ada@example.com>`. */
  static parse(text: string): MailBox {
    const mailbox = String(text).trim();
    const open = mailbox.lastIndexOf("<");
    const name = mailbox.slice(0, open).trim();
    const isQuoted = /^".*"$/s.test(name);
    // An unquoted `@` in front is another address, which must not vanish into the name.
    if (open < 0 || !mailbox.endsWith(">") || !isQuoted && /@.*[,;\r\n>]|[\r\n]/s.test(name.slice(0, 1000))) {
      return new MailBox(mailbox);
    }
    return new MailBox(mailbox.slice(open + 1, -1), isQuoted ? name.slice(1, -1).replace(/\\(.)/g, "$1") : name);
  }

  /** The address. */
  getAddress(): string {
    return this.#address;
  }

  /** The name, or `""`. */
  getName(): string {
    return this.#name;
  }

  /** The mailbox as RFC 5322 writes it. */
  toString(): string {
    const name = /[()<>[\]:;@\\,."]/.test(this.#name) ? `"${this.#name.replace(/["\\]/g, "\\$&")}"` : this.#name;
    return name ? `${name} <${this.#address}>` : this.#address;
  }
}

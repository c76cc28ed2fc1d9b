import { messageOf } from "../../core/mod.ts";
import { HttpError } from "../errors.ts";
import { type HttpOptions, limitOf } from "../options.ts";
import { nestFields, tooDeep } from "./fields.ts";
import { readBytes } from "./read.ts";

const UTF8 = new TextDecoder("utf-8", { fatal: true });
const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;
const FORM_TYPE = /^application\/x-www-form-urlencoded\s*(;|$)/i;
const MULTIPART_TYPE = /^multipart\/form-data\s*(;|$)/i;

/** Whether a request carries what an HTML form sends. */
export function hasFormBody(request: Request): boolean {
  const type = request.headers.get("content-type") ?? "";
  return FORM_TYPE.test(type) || MULTIPART_TYPE.test(type);
}

/** Reads one request's body once, and keeps it for every later use. */
export class Body {
  readonly #request: Request;
  readonly #options: HttpOptions;
  readonly #type: string;
  #reading: Promise<Uint8Array<ArrayBuffer>> | undefined;
  /** Makes the body again, once it has been read. */
  #replay: (() => BodyInit) | undefined;
  #parsed: Promise<unknown> | undefined;

  constructor(request: Request, options: HttpOptions) {
    this.#request = request;
    this.#options = options;
    this.#type = request.headers.get("content-type") ?? "";
  }

  bytes(): Promise<Uint8Array<ArrayBuffer>> {
    return this.#reading ??= readBytes(this.#request, this.#options).then((bytes) => {
      this.#replay = () => bytes;
      return bytes;
    });
  }

  async text(): Promise<string> {
    return this.#decoder()(await this.bytes());
  }

  parsed(): Promise<unknown> {
    return this.#parsed ??= this.#parse();
  }

  /** A request like `request` whose body can be read, if its content is at hand. */
  rewind(request: Request): Request {
    if (!this.#replay || !request.bodyUsed) return request;
    const copy = new Request(request.url, { method: request.method, headers: request.headers, body: this.#replay() });
    if (!this.#reading) copy.headers.delete("content-length");
    // Only on demand, since Deno does extra work for a request whose signal has been asked for.
    return Object.defineProperty(copy, "signal", { get: () => this.#request.signal });
  }

  async #parse(): Promise<unknown> {
    const encoding = this.#request.headers.get("content-encoding");
    if (encoding !== null && encoding !== "identity") {
      throw new HttpError(415, "A compressed request body is not accepted.");
    }
    if (MULTIPART_TYPE.test(this.#type)) {
      if (this.#reading) await this.#reading;
      const { readMultipart, writeMultipart } = await import("./multipart.ts");
      const parts = await readMultipart(this.rewind(this.#request), this.#options);
      // The bytes were not kept, since they may be many, so the parts are written out again.
      this.#replay ??= () => ReadableStream.from(writeMultipart(parts, this.#type));
      return nestFields(parts, this.#options);
    }
    const bytes = await this.bytes();
    if (bytes.length === 0) return {};
    if (JSON_TYPE.test(this.#type)) return parseJson(this.#decoder()(bytes), this.#options);
    if (FORM_TYPE.test(this.#type)) return nestFields(formEntries(bytes, this.#decoder()), this.#options);
    throw new HttpError(
      415,
      "The Content-Type must be application/json, application/x-www-form-urlencoded or multipart/form-data.",
    );
  }

  #decoder(): (bytes: Uint8Array) => string {
    const charset = /;\s*charset\s*=\s*"?([^\s;"]+)/i.exec(this.#type)?.[1];
    let decoder = UTF8;
    try {
      if (charset) decoder = new TextDecoder(charset, { fatal: true });
    } catch (cause) {
      throw new HttpError(415, `The charset ${JSON.stringify(charset)} is unknown. Send UTF-8.`, { cause });
    }
    return (bytes) => {
      try {
        return decoder.decode(bytes);
      } catch (cause) {
        throw new HttpError(
          400,
          `The request body is not valid ${decoder.encoding}. Name its charset in Content-Type.`,
          { cause },
        );
      }
    };
  }
}

function parseJson(text: string, options: HttpOptions): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    throw new HttpError(400, `The request body is not valid JSON: ${messageOf(cause)}`, { cause });
  }
  (function inspect(item: unknown, room: number): void {
    if (typeof item !== "object" || item === null) return;
    if (room === 0) throw tooDeep(options);
    // Harmless here, but Object.assign() would make this key a prototype.
    if (Object.hasOwn(item, "__proto__")) Reflect.deleteProperty(item, "__proto__");
    for (const child of Array.isArray(item) ? item : Object.values(item)) inspect(child, room - 1);
  })(value, limitOf(options, "depth"));
  return value ?? {};
}

// URLSearchParams would do, but it knows only UTF-8, and silently replaces what is not.
function* formEntries(bytes: Uint8Array, decode: (bytes: Uint8Array) => string): Generator<[string, string]> {
  const unescape = (part: Uint8Array) => {
    const plain = new Uint8Array(part.length);
    let length = 0;
    for (let i = 0; i < part.length; i++) {
      const escaped = part[i] === 0x25 /* % */ ? hexDigit(part[i + 1]) * 16 + hexDigit(part[i + 2]) : NaN;
      if (escaped >= 0) i += 2;
      plain[length++] = escaped >= 0 ? escaped : part[i] === 0x2b /* + */ ? 0x20 : part[i];
    }
    return decode(plain.subarray(0, length));
  };
  for (let start = 0, end; start < bytes.length; start = end + 1) {
    end = bytes.indexOf(0x26, /* & */ start);
    if (end < 0) end = bytes.length;
    if (end === start) continue;
    const pair = bytes.subarray(start, end);
    const equals = pair.indexOf(0x3d /* = */);
    yield equals < 0 ? [unescape(pair), ""] : [unescape(pair.subarray(0, equals)), unescape(pair.subarray(equals + 1))];
  }
}

function hexDigit(code: number): number {
  return parseInt(String.fromCharCode(code), 16);
}

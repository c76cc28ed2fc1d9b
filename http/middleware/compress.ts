import { checkOptions, Lazy, load, settlesWithin } from "../../core/mod.ts";
import type { MiddlewareFunction } from "../chain.ts";
import { acceptedEncodings, varyingByEncoding } from "../content_encoding.ts";
import { hasBody, isStreamed, withBody } from "../response_body.ts";
import { fullLengthSlot } from "../send_file.ts";
import { unsentSlot } from "./etag.ts";

/** Options for {@linkcode compress}. */
export interface CompressOptions {
  /**
   * The shortest body that is worth compressing, in bytes.
   * @default {1024}
   */
  threshold?: number;
}

const ENCODINGS = ["br", "gzip", "deflate"] as const;
const PAUSE_SECONDS = 0.05;
const COMPRESSIBLE = /^(text\/(?!event-stream)|application\/(json|javascript|xml|wasm)|[^;]+\+(json|xml))/i;

const brotli = new Lazy(() => load(() => import("./brotli.ts")));

/** Compresses text with Brotli, gzip or deflate, as the client accepts. Ranges, event streams and `no-transform` pass as they are. */
export function compress(options: CompressOptions = {}): MiddlewareFunction {
  const { threshold = 1024 } = checkOptions("compress()", options, ["threshold"]);
  return async (ctx, next) => {
    const [encoding] = acceptedEncodings(ctx.request, ENCODINGS);
    const plain = await next();
    // A handler's own 304 need not tell its type, but the tag that the client sent shows what it was given.
    const isHeldCompressed = plain.status === 304 &&
      Boolean(ctx.request.headers.get("if-none-match")?.includes(`W/${plain.headers.get("etag")}`));
    const whole = plain.status === 304 && unsentSlot.local() || plain;
    if (!isHeldCompressed && !isCompressible(whole, threshold)) return plain;
    const response = varyingByEncoding(plain);
    if (!encoding || response.status === 206) return response;
    if (response.status === 304) return isHeldCompressed || fullLengthSlot.local() ? asCompressed(response) : response;
    const mayPause = isStreamed(response);
    if (!hasBody(response)) return response;

    const isWhole = encoding === "br" && !mayPause;
    const body = isWhole ? await response.bytes() : await unlessShort(response.body!, threshold, mayPause);
    if (body instanceof Uint8Array && body.length < threshold) return withBody(response, body);
    const compressed = withBody(
      response,
      encoding === "br"
        ? (await brotli.get()).toBrotli(body)
        : (body as ReadableStream).pipeThrough(new CompressionStream(encoding)),
    );
    compressed.headers.set("content-encoding", encoding);
    return asCompressed(compressed);
  };
}

/** Takes back what holds only for the bytes as they were. */
function asCompressed(response: Response): Response {
  const { headers } = response;
  headers.delete("content-length");
  headers.delete("accept-ranges");
  if (headers.get("etag")?.startsWith('"')) headers.set("etag", `W/${headers.get("etag")}`);
  return response;
}

/**
 * The body again, or all of it at once if it ends before `length`. Most responses do not tell their length. A stream that
 * pauses counts as long: the headers must leave, or nothing would notice its client leaving.
 */
async function unlessShort(
  body: ReadableStream<Uint8Array<ArrayBuffer>>,
  length: number,
  mayPause: boolean,
): Promise<Uint8Array<ArrayBuffer> | typeof body> {
  const reader = body.getReader();
  const start: Uint8Array<ArrayBuffer>[] = [];
  const deadline = performance.now() / 1000 + PAUSE_SECONDS;
  let reading: ReturnType<typeof reader.read> | undefined;
  while (length > 0) {
    reading = reader.read();
    if (mayPause && !await settlesWithin(reading, Math.max(deadline - performance.now() / 1000, 0))) break;
    const { done, value } = await reading;
    reading = undefined;
    if (done) return await new Blob(start).bytes();
    start.push(value);
    length -= value.length;
  }
  return new ReadableStream({
    start: (controller) => start.forEach((chunk) => controller.enqueue(chunk)),
    async pull(controller) {
      const { done, value } = await (reading ?? reader.read());
      reading = undefined;
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: (reason) => reader.cancel(reason),
  });
}

function isCompressible({ headers, status }: Response, threshold: number): boolean {
  const length = status === 206 || status === 304 ? fullLengthSlot.local() : headers.get("content-length");
  return COMPRESSIBLE.test(headers.get("content-type") ?? "") && !headers.has("content-encoding") &&
    !/no-transform/i.test(headers.get("cache-control") ?? "") &&
    Number(length ?? Infinity) >= threshold;
}

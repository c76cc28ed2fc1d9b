import { checkOptions } from "../../core/mod.ts";
import { parseAccept } from "../accept.ts";
import type { MiddlewareFunction } from "../chain.ts";
import { withHeader } from "../with_header.ts";

/** Options for {@linkcode compress}. */
export interface CompressOptions {
  /**
   * The shortest body that is worth compressing, in bytes.
   * @default {1024}
   */
  threshold?: number;
}

const COMPRESSIBLE = /^(text\/(?!event-stream)|application\/(json|javascript|xml|wasm)|[^;]+\+(json|xml))/i;

/** Compresses text with gzip or deflate, as the client accepts. Ranges, event streams and `no-transform` pass as they are. */
export function compress(options: CompressOptions = {}): MiddlewareFunction {
  const { threshold = 1024 } = checkOptions("compress()", options, ["threshold"]);
  return async (ctx, next) => {
    const weights = parseAccept(ctx.request.headers.get("accept-encoding"));
    const weightOf = (name: string) => weights.get(name) ?? weights.get("*") ?? 0;
    const encoding = weightOf("deflate") > weightOf("gzip") ? "deflate" : "gzip";

    const plain = await next();
    if (!isCompressible(plain, threshold)) return plain;
    const response = withHeader(plain, "vary", "Accept-Encoding");
    if (weightOf(encoding) === 0 || !response.body) return response;

    const body = await unlessShort(response.body, threshold);
    if (body instanceof Blob) return new Response(body, response);
    const compressed = new Response(body.pipeThrough(new CompressionStream(encoding)), response);
    const { headers } = compressed;
    headers.set("content-encoding", encoding);
    headers.delete("content-length");
    headers.delete("accept-ranges");
    if (headers.get("etag")?.startsWith('"')) headers.set("etag", `W/${headers.get("etag")}`);
    return compressed;
  };
}

/** The body again, or all of it at once if it ends before `length`. Most responses do not tell their length. */
async function unlessShort(body: ReadableStream<Uint8Array<ArrayBuffer>>, length: number): Promise<Blob | typeof body> {
  const reader = body.getReader();
  const start: Uint8Array<ArrayBuffer>[] = [];
  while (length > 0) {
    const { done, value } = await reader.read();
    if (done) return new Blob(start);
    start.push(value);
    length -= value.length;
  }
  return new ReadableStream({
    start: (controller) => start.forEach((chunk) => controller.enqueue(chunk)),
    pull: (controller) =>
      reader.read().then(({ done, value }) => done ? controller.close() : controller.enqueue(value)),
    cancel: (reason) => reader.cancel(reason),
  });
}

function isCompressible({ headers, status }: Response, threshold: number): boolean {
  return status !== 206 && COMPRESSIBLE.test(headers.get("content-type") ?? "") && !headers.has("content-encoding") &&
    !/no-transform/i.test(headers.get("cache-control") ?? "") &&
    Number(headers.get("content-length") ?? Infinity) >= threshold;
}

import { parseAccept } from "../accept.ts";
import type { MiddlewareFunction } from "../chain.ts";
import { withHeader } from "../responses.ts";

/** Options for {@linkcode compress}. */
export interface CompressOptions {
  /**
   * The least `Content-Length` that is worth compressing, in bytes.
   * @default {1024}
   */
  threshold?: number;
}

const COMPRESSIBLE = /^(text\/(?!event-stream)|application\/(json|javascript|xml|wasm)|[^;]+\+(json|xml))/i;

/** Compresses text with gzip or deflate, as the client accepts. Ranges, event streams and `no-transform` pass as they are. */
export function compress({ threshold = 1024 }: CompressOptions = {}): MiddlewareFunction {
  return async (ctx, next) => {
    const weights = parseAccept(ctx.request.headers.get("accept-encoding"));
    const weightOf = (name: string) => weights.get(name) ?? weights.get("*") ?? 0;
    const encoding = weightOf("deflate") > weightOf("gzip") ? "deflate" : "gzip";

    const plain = await next();
    if (!isCompressible(plain, threshold)) return plain;
    const response = withHeader(plain, "vary", "Accept-Encoding");
    if (weightOf(encoding) === 0 || !response.body) return response;

    const compressed = new Response(response.body.pipeThrough(new CompressionStream(encoding)), response);
    const { headers } = compressed;
    headers.set("content-encoding", encoding);
    headers.delete("content-length");
    headers.delete("accept-ranges");
    if (headers.get("etag")?.startsWith('"')) headers.set("etag", `W/${headers.get("etag")}`);
    return compressed;
  };
}

function isCompressible({ headers, status }: Response, threshold: number): boolean {
  return status !== 206 && COMPRESSIBLE.test(headers.get("content-type") ?? "") && !headers.has("content-encoding") &&
    !/no-transform/i.test(headers.get("cache-control") ?? "") &&
    Number(headers.get("content-length") ?? Infinity) >= threshold;
}

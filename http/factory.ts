import { CalderaError } from "../core/mod.ts";

/** Makes the standard objects that stand for PSR-7's: `Request`, `Response`, `URL`, `ReadableStream` and `File`. */
export class Factory {
  /** A request. A path alone is on `http://localhost`. */
  createRequest(method: string, uri: string | URL, init: RequestInit = {}): Request {
    return new Request(this.createUri(uri), { ...init, method: method.toUpperCase() });
  }

  /** The same as {@linkcode Factory.createRequest}: one class serves both ends. */
  createServerRequest(method: string, uri: string | URL, init: RequestInit = {}): Request {
    return this.createRequest(method, uri, init);
  }

  /** A response with no body. */
  createResponse(status = 200, statusText = ""): Response {
    return new Response(null, { status, statusText });
  }

  /** A stream of some text or bytes. */
  createStream(content: BlobPart = ""): ReadableStream<Uint8Array> {
    return new Blob([content]).stream();
  }

  /** A stream of a file. */
  async createStreamFromFile(path: string | URL): Promise<ReadableStream<Uint8Array>> {
    return (await Deno.open(path)).readable;
  }

  /** A file such as `ctx.body()` gives for an upload. */
  createUploadedFile(content: BlobPart, name = "upload", type = ""): File {
    if (content instanceof ReadableStream) {
      throw new CalderaError("A file cannot be made of a stream. Pass `await new Response(stream).blob()`.");
    }
    return new File([content], name, { type });
  }

  /** A URL. A path alone is on `http://localhost`. */
  createUri(uri: string | URL = "/"): URL {
    return new URL(uri, "http://localhost");
  }
}

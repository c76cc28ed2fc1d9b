import { checkOptions, Lazy, messageOf, Resource, toTimeout } from "../../core/mod.ts";
import type { CookieJar } from "../cookie_jar.ts";
import { ClientError, ClientTimeoutError } from "../errors.ts";
import { CookieStore } from "./cookie_store.ts";
import { buildRequest, type Payload } from "./request_body.ts";
import { type ProgressListener, saveDownload } from "./save_download.ts";

/** Options for one call of a {@linkcode Client}. None of them outlasts the call. */
export interface RequestOptions extends Payload {
  /** Headers, which win over the client's own. */
  headers?: HeadersInit;
  /** A file to stream a successful response into. Any other response leaves the file as it was. */
  download?: string | URL;
  /** Hears how the download advances. */
  progress?: ProgressListener;
  /** Seconds for this exchange, in place of the client's timeout. */
  timeout?: number;
  /** Aborts the call. */
  signal?: AbortSignal;
}

const EXCHANGE_OPTIONS = ["download", "progress", "timeout", "signal"] as const;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const MAX_REDIRECTS = 20;
// Any other header may be a credential, as X-Api-Key and X-Session are.
const HEADERS_FOR_ANY_ORIGIN = /^(accept(-.*)?|content-.*|user-agent|range|cache-control)$/;

/**
 * An HTTP client. A call gives the response whatever its status, with the body already received, and throws a
 * {@linkcode ClientError} only when there is none.
 *
 * ```ts no-run
 * import { Client } from "@caldera/core";
 *
 * const response = await new Client().setTimeout(5).post("https://example.com/json", { json: { id: 42 } });
 * ```
 */
export class Client extends Resource {
  readonly #headers = new Headers({ "user-agent": "Caldera" });
  #redirects = MAX_REDIRECTS;
  #timeout = 30;
  #maxSize = 100 * 1024 * 1024;
  #jar: CookieJar | undefined;
  #trust: Lazy<Deno.HttpClient> | undefined;

  /** Trusts the certificate authorities in a PEM file, beside the usual ones. */
  setCertificateBundle(path: string | URL): this {
    void this.close();
    this.#trust = new Lazy(async () => Deno.createHttpClient({ caCerts: [await Deno.readTextFile(path)] }));
    return this;
  }

  /** Sets the `User-Agent` of every request. */
  setUserAgent(userAgent: string): this {
    this.#headers.set("user-agent", userAgent);
    return this;
  }

  /** Sets the `Referer` of every request. */
  setReferer(referer: string): this {
    this.#headers.set("referer", referer);
    return this;
  }

  /** Whether to follow redirects, or how many. The default is 20. */
  setRedirect(follow: boolean | number): this {
    this.#redirects = follow === true ? MAX_REDIRECTS : Number(follow);
    return this;
  }

  /** Sets the seconds for a whole exchange, redirects and body included. The default is 30, and 0 is no limit. */
  setTimeout(seconds: number): this {
    this.#timeout = seconds;
    return this;
  }

  /** Sets the most bytes of a response to hold in memory. The default is 100 MiB; a download has no limit. */
  setMaxResponseSize(bytes: number): this {
    this.#maxSize = bytes;
    return this;
  }

  /** Keeps cookies in `jar`, as a browser would, across redirects and calls. */
  setCookieJar(jar: CookieJar): this {
    this.#jar = jar;
    return this;
  }

  /** Sends a GET. */
  get(url: string | URL, options?: RequestOptions): Promise<Response> {
    return this.request("GET", url, options);
  }

  /** Sends a POST. */
  post(url: string | URL, options?: RequestOptions): Promise<Response> {
    return this.request("POST", url, options);
  }

  /** Sends a PUT. */
  put(url: string | URL, options?: RequestOptions): Promise<Response> {
    return this.request("PUT", url, options);
  }

  /** Sends a PATCH. */
  patch(url: string | URL, options?: RequestOptions): Promise<Response> {
    return this.request("PATCH", url, options);
  }

  /** Sends a DELETE. */
  delete(url: string | URL, options?: RequestOptions): Promise<Response> {
    return this.request("DELETE", url, options);
  }

  /** Sends an OPTIONS. */
  options(url: string | URL, options?: RequestOptions): Promise<Response> {
    return this.request("OPTIONS", url, options);
  }

  /** Sends a HEAD. */
  head(url: string | URL, options?: RequestOptions): Promise<Response> {
    return this.request("HEAD", url, options);
  }

  /** Sends a request with any method. */
  async request(method: string, url: string | URL, options: RequestOptions = {}): Promise<Response> {
    const known = ["headers", "fields", "files", "json", "body", ...EXCHANGE_OPTIONS] as const;
    const { headers } = checkOptions("A request", options, known);
    return await this.#exchange(await buildRequest(method.toUpperCase(), this.resolve(url), headers, options), options);
  }

  /** Sends a ready `Request`. */
  async sendRequest(
    request: Request,
    options: Omit<RequestOptions, keyof Payload | "headers"> = {},
  ): Promise<Response> {
    return await this.#exchange(request, checkOptions("sendRequest()", options, EXCHANGE_OPTIONS));
  }

  /** Releases the connections that a certificate bundle made necessary. */
  async close(): Promise<void> {
    (await this.#trust?.take())?.close();
  }

  /**
   * The URL that a call means. Only `http:` and `https:` pass, since `fetch` would also read `file:`.
   * @internal
   */
  protected resolve(url: string | URL, base?: URL): URL {
    const parsed = URL.parse(url, base);
    if (parsed?.protocol === "http:" || parsed?.protocol === "https:") return parsed;
    throw new ClientError(`${JSON.stringify(String(url))} is not an http: or https: URL.`);
  }

  /**
   * Sends one request, and follows no redirect.
   * @internal
   */
  protected async transport(url: URL, init: RequestInit): Promise<Response> {
    return await fetch(url, { ...init, redirect: "manual", client: await this.#trust?.get() });
  }

  async #exchange(request: Request, options: RequestOptions): Promise<Response> {
    const url = this.resolve(request.url);
    const name = `${request.method} ${url.origin}${url.pathname}`;
    const seconds = options.timeout ?? this.#timeout;
    const deadline = new AbortController();
    const timer = seconds > 0 ? setTimeout(() => deadline.abort(), toTimeout(seconds)) : undefined;
    const signal = AbortSignal.any([deadline.signal, request.signal, ...options.signal ? [options.signal] : []]);
    try {
      const { response, at } = await this.#follow(request, signal);
      let body: Blob | null = null;
      if (options.download && response.ok) await saveDownload(response, options.download, options.progress);
      else if (response.body) body = await this.#receive(response.body);
      const received = new Response([204, 205, 304].includes(response.status) ? null : body, response);
      return Object.defineProperties(received, {
        url: { value: at.href },
        redirected: { value: at.href !== url.href },
      });
    } catch (cause) {
      if (deadline.signal.aborted) {
        throw new ClientTimeoutError(`${name} took over ${seconds} s. Raise it with setTimeout().`, { cause });
      }
      if (signal.aborted) throw cause;
      const reason = cause instanceof Error && cause.cause ? cause.cause : cause;
      // The driver's message repeats the URL, whose query may hold a key.
      throw new ClientError(`${name} failed: ${messageOf(reason).replace(/\?[^\s)]*/g, "")}`, { cause });
    } finally {
      clearTimeout(timer);
    }
  }

  async #follow(request: Request, signal: AbortSignal): Promise<{ response: Response; at: URL }> {
    const cookies = this.#jar && await CookieStore.of(this.#jar);
    const headers = new Headers(this.#headers);
    request.headers.forEach((value, name) => headers.set(name, value));
    let { method } = request;
    let body = request.body && await request.bytes();
    let at = new URL(request.url);
    for (let hops = 0;; hops++) {
      const sent = new Headers(headers);
      const cookie = [headers.get("cookie"), await cookies?.headerFor(at)].filter(Boolean).join("; ");
      if (cookie) sent.set("cookie", cookie);
      const response = await this.transport(at, { method, headers: sent, body, signal });
      await cookies?.receive(at, response);

      const location = response.headers.get("location");
      if (!REDIRECTS.has(response.status) || location === null || this.#redirects === 0) return { response, at };
      await response.body?.cancel();
      if (hops === this.#redirects) throw new ClientError(`it was redirected more than ${hops} times.`);
      const next = this.resolve(location, at);
      const becomesGet = response.status === 303 ? method !== "HEAD" : response.status <= 302 && method === "POST";
      if (becomesGet) [method, body] = ["GET", null];
      for (const name of [...headers.keys()]) {
        const isStale = becomesGet && name.startsWith("content-");
        if (isStale || next.origin !== at.origin && !HEADERS_FOR_ANY_ORIGIN.test(name)) headers.delete(name);
      }
      at = next;
    }
  }

  async #receive(body: ReadableStream<Uint8Array<ArrayBuffer>>): Promise<Blob> {
    const chunks: Uint8Array<ArrayBuffer>[] = [];
    let size = 0;
    for await (const chunk of body) {
      if ((size += chunk.length) > this.#maxSize) {
        throw new ClientError(
          `the response is over ${this.#maxSize} bytes. Use \`download\`, or setMaxResponseSize().`,
        );
      }
      chunks.push(chunk);
    }
    return new Blob(chunks);
  }
}

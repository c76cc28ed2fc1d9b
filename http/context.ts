import {
  CalderaError,
  type Container,
  groupIssues,
  loggablePath,
  report,
  type Scope,
  type ServiceKey,
  type StandardSchema,
  ValidationError,
} from "../core/mod.ts";
import { Body } from "./body/body.ts";
import { nestFields } from "./body/fields.ts";
import { CookieJar } from "./cookie_jar.ts";
import { currentContext } from "./current_context.ts";
import { DeferredWork } from "./deferred_work.ts";
import type { HttpOptions } from "./options.ts";
import { scopeSignal } from "./scoped_signal.ts";
import { withHeader } from "./with_header.ts";

/** Changes a response on its way out, or returns nothing to leave it. */
export type ResponseHook = (response: Response) => Response | void | Promise<Response | void>;

/** What `Deno.serve` tells a handler about the connection. */
export interface ConnectionInfo {
  /** The other end. */
  readonly remoteAddr: Deno.Addr;
}

/** One request, as handlers and middleware see it. Each part is parsed when it is first asked for. */
export class Context<Params = Record<string, string>> {
  /** The route's parameters, decoded. */
  params!: Params;
  /** The error that the response stands for, once one has been turned into a response. */
  error: unknown = undefined;
  /**
   * The options of the router or application that took the request.
   * @internal
   */
  readonly options: HttpOptions;
  /**
   * The request's unit of work.
   * @internal
   */
  scope!: Scope;
  /**
   * Whether the response's headers are final.
   * @internal
   */
  isAnswered = false;
  /**
   * What {@linkcode Context.defer} was given.
   * @internal
   */
  deferred: DeferredWork | undefined = undefined;
  /**
   * Takes the connection over if the final response is a 101, and must then end the request.
   * @internal
   */
  upgrade: ((response: Response) => Promise<Response>) | undefined = undefined;

  #request: Request;
  readonly #container: Container;
  readonly #connection: ConnectionInfo | undefined;
  #url: URL | undefined;
  #ip: string | undefined;
  #cookies: CookieJar | undefined;
  #body: Body | undefined;
  #values: Map<ServiceKey<unknown>, unknown> | undefined;
  #hooks: ResponseHook[] | undefined;

  /**
   * Wraps a request. Routers do this for you.
   * @internal
   */
  constructor(request: Request, container: Container, options: HttpOptions = {}, connection?: ConnectionInfo) {
    this.#request = request;
    this.#container = container;
    this.options = options;
    this.#connection = connection;
  }

  /** The context of the request being served. It throws outside one. */
  static current(): Context {
    return currentContext();
  }

  /** The request. Its body can still be read after {@linkcode Context.body}. */
  get request(): Request {
    scopeSignal(this.#request, this.scope);
    if (this.#body) this.#request = this.#body.rewind(this.#request);
    return this.#request;
  }

  /**
   * {@linkcode Context.request} as it stands, which is quicker, for code that reads neither its body nor its signal.
   * @internal
   */
  get received(): Request {
    return this.#request;
  }

  /** The request's URL. `trustedProxies` corrects its scheme and host. */
  get url(): URL {
    // On a Unix socket the scheme is `http+unix`, for which a URL has no origin.
    return this.#url ??= new URL(this.#request.url.replace(/^(https?)\+\w+:\/\/(%[^/]*)?/, toWebOrigin));
  }

  /** The query string's parameters. */
  get query(): URLSearchParams {
    return this.url.searchParams;
  }

  /** The request's cookies. What is set here goes out with the response, an error's too. */
  get cookies(): CookieJar {
    if (this.#cookies) return this.#cookies;
    const jar = new CookieJar(this.#request.headers.get("cookie"), this.options.keys);
    jar.onSet = (name) => {
      if (this.isAnswered) report("warning", `The cookie ${name} was set after the headers had left, and is lost.`);
    };
    // First in the list is last to run, so other hooks can still set cookies.
    (this.#hooks ??= []).unshift((response) =>
      jar.drain().reduce((sent, line) => withHeader(sent, "set-cookie", line), response)
    );
    return this.#cookies = jar;
  }

  /** The client's address: the socket's, unless `trustedProxies` knows better. With no socket, `127.0.0.1`. */
  get ip(): string {
    return this.#ip ??= (this.#connection?.remoteAddr as Deno.NetAddr | undefined)?.hostname ?? "127.0.0.1";
  }

  set ip(address: string) {
    this.#ip = address;
  }

  /** A value that {@linkcode Context.set} stored, or else a service from the container. */
  get<T>(key: ServiceKey<T>): T {
    return this.#values?.has(key) ? this.#values.get(key) as T : this.#container.get(key);
  }

  /** Stores a value for the rest of this request, such as the user that a middleware found. Controllers can inject it. */
  set<T>(key: ServiceKey<T>, value: T): void {
    (this.#values ??= new Map()).set(key, value);
    this.scope.put(key, value);
  }

  /**
   * A new instance from the container.
   * @internal
   */
  create<T>(key: ServiceKey<T>): T {
    return this.#container.create(key);
  }

  /**
   * The body, parsed from JSON, a form with `a[b][]` keys, or multipart with `File`s. No body gives `{}`. Every call
   * gives the same value. `T` is a claim, not a check: {@linkcode Context.validate} checks.
   */
  body<T = Record<string, unknown>>(): Promise<T> {
    return this.#reader().parsed() as Promise<T>;
  }

  /** The body's exact bytes, within the limits, as a webhook's signature needs them. */
  bytes(): Promise<Uint8Array<ArrayBuffer>> {
    return this.#reader().bytes();
  }

  /** The body as text, in the charset that it names. */
  text(): Promise<string> {
    return this.#reader().text();
  }

  /**
   * The body, or for GET the query, checked against any Standard Schema. On failure an API client gets 422, and a
   * browser's form goes back with its errors and old input.
   */
  async validate<T>(schema: StandardSchema<T>): Promise<T> {
    const isQuery = this.#request.method === "GET" || this.#request.method === "HEAD";
    const result = await schema["~standard"].validate(
      isQuery ? nestFields(this.query, this.options) : await this.body(),
    );
    if (result.issues) throw new ValidationError(groupIssues(result.issues));
    return result.value;
  }

  /** Runs `hook` on the final response, an error's too. Hooks run last added first. */
  onResponse(hook: ResponseHook): void {
    (this.#hooks ??= []).push(hook);
  }

  /**
   * Runs `work` after the response, an error's too, as a unit of work of its own that keeps this request's `who` and
   * uploads. Its failure is logged, and shutdown waits for it.
   */
  defer(work: () => unknown): void {
    if (typeof work !== "function") {
      throw new CalderaError("ctx.defer() takes a function, as in ctx.defer(() => work()).");
    }
    if (!this.deferred) {
      this.keepDetails();
      this.deferred = new DeferredWork(this.scope, this);
      if (this.scope.isFinished) void this.deferred.run();
    }
    this.deferred.add(work);
  }

  /**
   * Makes this a request of another method. Its body must have been read.
   * @internal
   */
  changeMethod(method: string): void {
    this.#request = this.#reader().rewind(this.#request, method);
  }

  /**
   * Reads what Deno no longer tells once the response has left.
   * @internal
   */
  keepDetails(): void {
    try {
      void [this.ip, this.#request.url, this.#request.method, this.#request.headers.keys().next()];
    } catch {
      // It has left already.
    }
  }

  /**
   * The method and path, for the log. The query is left out because it often holds tokens.
   * @internal
   */
  describe(): string {
    return `${this.#request.method} ${loggablePath(URL.parse(this.#request.url)?.pathname ?? "", this.scope)}`;
  }

  /**
   * Takes the next hook to run.
   * @internal
   */
  takeHook(): ResponseHook | undefined {
    return this.#hooks?.pop();
  }

  /** @internal */
  hasHooks(): boolean {
    return this.#hooks !== undefined;
  }

  #reader(): Body {
    if (!this.#body && this.scope.isFinished) {
      throw new CalderaError("The request has ended, and its body with it. Read the body before ctx.defer().");
    }
    return this.#body ??= new Body(this.#request, this.options);
  }
}

/** Without a `Host`, Deno writes the socket's path in its place. */
function toWebOrigin(_: string, scheme: string, socketPath: string | undefined): string {
  return `${scheme}://${socketPath ? "localhost" : ""}`;
}

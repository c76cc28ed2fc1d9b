import { checkOptions, codec, noteIfProcessLocal, report, Scope, sha256, Slot } from "../core/mod.ts";
import { type Context, formKeeperSlot, servedRequest, withDefaultHeaders, withHeader } from "../http/mod.ts";
import { ActiveSession } from "./active_session.ts";
import { deadlineOf, type SessionConfig, sessionCookie, type SessionOptions, toSessionConfig } from "./config.ts";
import { SessionError } from "./errors.ts";
import { keepableInput } from "./old_input.ts";
import { parseRecord, RETIRED } from "./record.ts";
import { StoreAccess } from "./store_access.ts";

/** Options for `Session.start()`. */
export interface SessionStartOptions {
  /**
   * Whether an ID that the store does not know becomes a new session's. Pass `false` if the ID came from a client.
   * @default {true}
   */
  create?: boolean;
}

/** One request's session, from the moment that it is asked for. */
interface Holder {
  loading: Promise<ActiveSession> | undefined;
  session: ActiveSession | undefined;
  wasDestroyed: boolean;
  /** Whether the response's headers are gone, so that nothing would save a change. */
  isLate: boolean;
}

const managerSlot = new Slot<SessionManager>();
const holderSlot = new Slot<Holder>();
const PRIVATE: [string, string][] = [["cache-control", "private"]];

/** Puts another session, or room for one, in the place of one that was destroyed. */
function replace(holder: Holder, session: ActiveSession | undefined): void {
  holder.session = session;
  holder.loading = session && Promise.resolve(session);
  holder.wasDestroyed = true;
  if (holder.isLate) void session?.close();
}

function reportUnsaved(error: unknown): void {
  report("error", "A session could not be saved:", error);
}

/** Loads each request's session, and carries its ID to and from the client. */
export class SessionManager {
  readonly config: SessionConfig;
  readonly access: StoreAccess;

  constructor(options: SessionOptions = {}) {
    this.config = toSessionConfig(options);
    noteIfProcessLocal("The session store", this.config.store);
    this.access = new StoreAccess(this.config.store);
  }

  static current(): SessionManager {
    return managerSlot.get() ?? managerSlot.set(new SessionManager(), Scope.process);
  }

  /** The running request's session, if it has been started and not destroyed. */
  static started(): ActiveSession | undefined {
    const session = holderSlot.personal()?.session;
    return session?.state.isDestroyed ? undefined : session;
  }

  /** Like {@linkcode SessionManager.started}, but a destroyed session is followed by a new one. */
  static inUse(): ActiveSession | undefined {
    const holder = holderSlot.personal();
    if (holder?.session?.state.isDestroyed) replace(holder, holder.session.successor());
    return holder?.session;
  }

  /** Makes this the manager of a scope. */
  install(scope: Scope): void {
    managerSlot.set(this, scope);
    formKeeperSlot.set(this.#keepForm, scope);
  }

  async start(id?: string | null, options: SessionStartOptions = {}): Promise<ActiveSession> {
    const { create = true } = checkOptions("Session.start()", options, ["create"]);
    const holder = holderSlot.personal() ?? this.#hold();
    if (id && holder.session?.state.isDestroyed) replace(holder, undefined);
    else SessionManager.inUse();
    const isFirst = holder.loading === undefined;
    holder.loading ??= this.#load(id || this.#idFromClient(), Boolean(id) && create);
    const session = holder.session = await holder.loading;
    if (holder.isLate) await session.close();
    if (id && !isFirst && create && session.id() !== id) {
      throw new SessionError("Another session has been started in this request. Destroy it first.");
    }
    return session;
  }

  readonly #keepForm = async (errors: Record<string, string[]>, input: Record<string, unknown>): Promise<void> => {
    (await this.start()).keepForm({
      errors: Object.fromEntries(Object.entries(errors).slice(0, 50)),
      input: keepableInput(input),
    });
  };

  #hold(): Holder {
    const [{ owner }, ctx] = [Scope.current(), servedRequest()];
    const holder = holderSlot.set<Holder>({
      loading: undefined,
      session: undefined,
      wasDestroyed: false,
      isLate: false,
    }, owner);
    if (!ctx) owner.onEnd(() => holder.session?.close().catch(reportUnsaved));
    else if (ctx.isAnswered) holder.isLate = true;
    else ctx.onResponse((response) => this.#finish(holder, ctx, response));
    return holder;
  }

  #idFromClient(): string | undefined {
    const ctx = servedRequest();
    if (!ctx) return undefined;
    const { transport, sessionName } = this.config;
    return (transport.type === "header"
      ? ctx.request.headers.get(transport.headerName)
      : ctx.cookies.get(sessionName)) || undefined;
  }

  async #load(id: string | undefined, adopts: boolean): Promise<ActiveSession> {
    const { config, access } = this;
    const data = id === undefined ? undefined : await access.read(sha256(id));
    const found = parseRecord(data);
    // The timeouts may have been shortened since the store was given its deadline.
    const record = found && deadlineOf(found, config) > Date.now() ? found : undefined;
    const isOvertaken = data === RETIRED && !adopts;
    if (data !== undefined && !record && !isOvertaken) await access.delete(sha256(id!));
    return new ActiveSession({
      config,
      access,
      codec: await codec.get(),
      id: record || adopts ? id : undefined,
      data: record && data,
      isOvertaken,
      record,
    });
  }

  // The response waits for the store, so a client that follows a redirect at once finds its session.
  async #finish(holder: Holder, ctx: Context, response: Response): Promise<Response> {
    const { session } = holder;
    holder.isLate = true;
    if (!session) return response;
    await session.close();
    const { config } = this;
    const { isStored, isWritten, isDestroyed } = session.state;
    if (config.transport.type === "header") {
      if (isStored) response = withHeader(response, config.transport.headerName, session.id());
      return withDefaultHeaders(response, PRIVATE);
    }
    const cookie = () => sessionCookie(config, ctx.url.protocol === "https:");
    if (isStored) {
      const isRenewed = isWritten && config.cookieLife > 0;
      if (isRenewed || session.id() !== this.#idFromClient()) ctx.cookies.set(cookie().withValue(session.id()));
    } else if (isDestroyed || holder.wasDestroyed) ctx.cookies.set(cookie().expired());
    return withDefaultHeaders(response, PRIVATE);
  }
}

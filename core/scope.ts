import { AsyncLocalStorage } from "node:async_hooks";

/** The request that a scope serves, as much of it as code below the HTTP layer may know. */
export interface Origin {
  /** The client's address. */
  readonly ip: string;
}

const storage = new AsyncLocalStorage<Scope>();

/**
 * The state that belongs to a stretch of work: the process, an application, a request or a transaction.
 * It follows that work across `await`.
 */
export class Scope {
  /** What code outside any other scope sees. */
  static readonly process: Scope = new Scope(undefined);

  /** The scope whose values this one inherits. */
  readonly parent: Scope | undefined;
  /** The unit of work that this scope is part of: itself, unless it was made by {@linkcode Scope.nest}. */
  unit: Scope = this;
  /** The request being served, until its response has been handed over. */
  origin: Origin | undefined = undefined;
  #values: Map<object, unknown> | undefined;
  #deferred: (() => unknown)[] | undefined;

  /** Begins a unit of work. */
  constructor(parent: Scope | undefined) {
    this.parent = parent;
  }

  /** The scope of the running code. */
  static current(): Scope {
    return storage.getStore() ?? Scope.process;
  }

  /** Makes a scope for one part of this unit of work. */
  nest(): Scope {
    const scope = new Scope(this);
    scope.unit = this.unit;
    scope.origin = this.origin;
    return scope;
  }

  /** Runs `work`, and all that it starts, in this scope. */
  run<T>(work: () => T): T {
    return storage.run(this, work);
  }

  /** The value that this very scope holds for `key`. */
  own(key: object): unknown {
    return this.#values?.get(key);
  }

  /** Stores a value in this scope. */
  put(key: object, value: unknown): void {
    (this.#values ??= new Map()).set(key, value);
  }

  /** Adds a clean-up for {@linkcode Scope.end} to run. It must not throw. */
  defer(cleanUp: () => unknown): void {
    (this.#deferred ??= []).push(cleanUp);
  }

  /** Whether {@linkcode Scope.end} has anything to run. */
  hasCleanUps(): boolean {
    return this.#deferred !== undefined && this.#deferred.length > 0;
  }

  /** Runs the clean-ups, last first. */
  async end(): Promise<void> {
    while (this.hasCleanUps()) await this.#deferred!.pop()!();
  }
}

/** A typed key for a value kept in scopes. */
export class Slot<T> {
  /** The value in `scope` or the nearest scope around it. */
  get(scope: Scope = Scope.current()): T | undefined {
    for (let at: Scope | undefined = scope; at; at = at.parent) {
      const value = at.own(this);
      if (value !== undefined) return value as T;
    }
  }

  /** Like {@linkcode Slot.get}, but it looks no further than the unit of work. */
  local(scope: Scope = Scope.current()): T | undefined {
    for (let at = scope;; at = at.parent!) {
      const value = at.own(this);
      if (value !== undefined || at === scope.unit) return value as T | undefined;
    }
  }

  /** Stores `value` in `scope`, and returns it. */
  set<V extends T | undefined>(value: V, scope: Scope = Scope.current().unit): V {
    scope.put(this, value);
    return value;
  }
}

import { messageOf } from "../core/mod.ts";
import type { Adapter, Connection, Statement, StatementResult } from "./adapter.ts";
import { TransactionError } from "./errors.ts";
import { Semaphore } from "./semaphore.ts";

/** Runs a statement on a connection, and logs it. */
export type Runner = (connection: Connection, statement: Statement) => StatementResult | Promise<StatementResult>;

/**
 * One level of a scope's hold on a connection: the bare hold, a transaction or a savepoint. A level runs one thing at a
 * time, and an inner level is one such thing, so that work begun side by side never lands in a sibling's savepoint.
 */
export class Transaction {
  readonly parent: Transaction | undefined;
  /** 0 for a bare hold, 1 for a transaction, and more for savepoints. */
  readonly depth: number;
  readonly isManual: boolean;
  isOpen = true;
  readonly #adapter: Adapter;
  readonly #runner: Runner;
  readonly #turn: Semaphore;
  #connection!: Connection;
  #inner: Transaction | undefined;
  #failure: unknown;
  readonly #undos: (() => void)[] = [];

  constructor(
    adapter: Adapter,
    runner: Runner,
    parent: Transaction | undefined,
    kind: "hold" | "manual" | "automatic",
  ) {
    this.#adapter = adapter;
    this.#runner = runner;
    this.parent = parent;
    this.depth = kind === "hold" ? 0 : (parent?.depth ?? 0) + 1;
    this.isManual = kind === "manual";
    const late = () =>
      new TransactionError(`A query waited ${adapter.acquireTimeout} s for other work in its own transaction to end.`);
    this.#turn = new Semaphore(1, adapter.acquireTimeout, late);
  }

  async start(): Promise<void> {
    void this.#turn.enter();
    try {
      this.#connection = this.parent ? await this.parent.#lend(this) : await this.#adapter.acquire();
      try {
        if (this.depth > 0) {
          await this.#control(this.depth === 1 ? this.#adapter.dialect.begin : `SAVEPOINT ${this.#savepoint}`);
        }
      } catch (error) {
        this.#letGo();
        throw error;
      }
    } catch (error) {
      this.isOpen = false;
      throw error;
    } finally {
      this.#turn.leave();
    }
  }

  get isStarting(): boolean {
    return this.isOpen && this.#connection === undefined;
  }

  /** Calls `undo` if this level, or one around it, is rolled back. */
  onRollback(undo: () => void): void {
    if (this.depth > 0) this.#undos.push(undo);
  }

  /** Runs `work` on the connection, in its turn. */
  async use<T>(work: (connection: Connection) => T | Promise<T>): Promise<T> {
    const connection = await this.#lend();
    try {
      return await work(connection);
    } catch (error) {
      if (this.depth > 0 && !await connection.isTransactionAlive()) this.#failure = error;
      throw error;
    } finally {
      this.#turn.leave();
    }
  }

  async commit(): Promise<void> {
    try {
      if (this.#inner?.isManual) {
        throw new TransactionError(
          "A begin() inside this transaction was never committed, so all of it was rolled back.",
        );
      }
      await this.use(async () => {
        if (this.depth > 0) await this.#control(this.depth === 1 ? "COMMIT" : `RELEASE SAVEPOINT ${this.#savepoint}`);
        for (const undo of this.#undos.splice(0)) this.parent?.onRollback(undo);
        this.#letGo();
      });
    } catch (error) {
      await this.rollback();
      throw error;
    }
  }

  /** Undoes this level and those inside it. It never throws: a connection that cannot roll back is closed, which does. */
  async rollback(): Promise<void> {
    await this.#inner?.rollback();
    const hasTurn = await this.#turn.enter()?.then(() => true, () => false) ?? true;
    try {
      if (!this.isOpen) return;
      if (this.depth === 1) await this.#control("ROLLBACK");
      if (this.depth > 1) {
        await this.#control(`ROLLBACK TO SAVEPOINT ${this.#savepoint}`);
        await this.#control(`RELEASE SAVEPOINT ${this.#savepoint}`);
      }
      this.#letGo();
    } catch (error) {
      if (this.parent && this.depth > 1) this.parent.#failure = this.#failure ?? error;
      this.#letGo(true);
    } finally {
      if (hasTurn) this.#turn.leave();
      for (const undo of this.#undos.splice(0).reverse()) undo();
    }
  }

  get #savepoint(): string {
    return `caldera_${this.depth}`;
  }

  async #lend(inner?: Transaction): Promise<Connection> {
    await this.#turn.enter();
    if (this.isOpen && this.#failure === undefined) {
      this.#inner = inner;
      return this.#connection;
    }
    this.#turn.leave();
    const cause = this.#failure;
    if (cause === undefined) {
      throw new TransactionError("This query's transaction ended before it ran. Await all work inside a transaction.");
    }
    throw new TransactionError(
      `The engine abandoned this transaction after: ${messageOf(cause)}. ` +
        `To survive an error, run that step in a nested transaction.`,
      { cause },
    );
  }

  #control(sql: string): StatementResult | Promise<StatementResult> {
    return this.#runner(this.#connection, { sql, params: [] });
  }

  #letGo(discard = false): void {
    this.isOpen = false;
    if (!this.parent) return this.#connection.release(discard);
    this.parent.#inner = undefined;
    this.parent.#turn.leave();
  }
}

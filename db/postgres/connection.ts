import { messageOf, toTimeout } from "../../core/mod.ts";
import { type Row, type Statement, type StatementResult, STREAM_BATCH } from "../adapter.ts";
import {
  CheckViolationError,
  ConnectionError,
  DeadlockError,
  ForeignKeyViolationError,
  InvalidValueError,
  NotNullViolationError,
  QueryError,
  UniqueViolationError,
} from "../errors.ts";
import { compileRowReader, type Decoder } from "../row_reader.ts";
import type { PooledConnection, Release } from "../server_adapter.ts";
import type { ServerSettings } from "../server_options.ts";
import { isSchemaVerb } from "../sql/tokens.ts";
import { decoderFor, type FieldInfo } from "./decoders.ts";
import { FOLLOW_ID, planInsert, runInsert } from "./identity.ts";
import { type CachedStatement, type SchemaClock, StatementCache } from "./statement_cache.ts";

/** What is used of the driver's client. */
interface Client {
  connection: { parsedStatements: Record<string, string> };
  connect(): Promise<unknown>;
  query(config: object): Promise<{ rows: unknown[][]; rowCount: number | null; fields: FieldInfo[] }>;
  on(event: string, listener: () => void): unknown;
  end(): Promise<void>;
  ref(): void;
  unref(): void;
}

const ERRORS: Record<string, typeof QueryError> = {
  // From PostgreSQL 18, a RESTRICT key has a code of its own.
  "23001": ForeignKeyViolationError,
  "23502": NotNullViolationError,
  "23503": ForeignKeyViolationError,
  "23505": UniqueViolationError,
  "23514": CheckViolationError,
  "40001": DeadlockError,
  "40P01": DeadlockError,
};
const SESSION = "SET TimeZone = UTC; SET DateStyle = 'ISO, MDY'; SET bytea_output = hex; SET extra_float_digits = 3";
const AS_TEXT = { getTypeParser: () => (text: string) => text };

export class PostgresConnection implements PooledConnection {
  isAlive = true;
  readonly #client: Client;
  readonly #driverDecoder: (oid: number) => Decoder;
  readonly #release: Release;
  readonly #statements: StatementCache;
  #cursors = 0;
  #inTransaction = false;
  #hasChangedSchema = false;

  private constructor(
    client: Client,
    driverDecoder: (oid: number) => Decoder,
    statements: StatementCache,
    release: Release,
  ) {
    this.#client = client;
    this.#driverDecoder = driverDecoder;
    this.#statements = statements;
    this.#release = release;
    // With no listener, a server's restart would end this process.
    for (const event of ["error", "end"]) client.on(event, () => this.isAlive = false);
  }

  static async open(settings: ServerSettings, clock: SchemaClock, release: Release): Promise<PostgresConnection> {
    const { default: pg } = await import("npm:pg@^8.23.1");
    const { host, port, database, user, password, tls, acquireTimeout } = settings;
    const client: Client = new pg.Client({
      host,
      port,
      database: database ?? user,
      user,
      // As a function, an empty password does not send the driver looking for ~/.pgpass.
      password: () => password,
      ssl: tls ?? false,
      connectionTimeoutMillis: toTimeout(acquireTimeout),
      keepAlive: true,
      types: AS_TEXT,
    });
    const statements = new StatementCache(settings.statementCache, clock);
    const connection = new PostgresConnection(client, pg.types.getTypeParser, statements, release);
    try {
      await client.connect();
      await client.query({ text: SESSION });
    } catch (error) {
      void connection.end();
      throw error;
    }
    return connection;
  }

  async execute(statement: Statement): Promise<StatementResult> {
    const entry = this.#statements.get(statement.sql);
    const wasPrepared = entry.isUsed === true && entry.name !== undefined;
    try {
      return await this.#execute(statement, entry);
    } catch (error) {
      const mayBeStale = error instanceof QueryError && this.#dropStale(error, statement.sql, wasPrepared);
      // Only what has left nothing behind can run again. A procedure, which is never prepared, may have committed.
      if (!mayBeStale || this.#inTransaction || !entry.name || error.sql === FOLLOW_ID) throw error;
      return await this.#execute(statement, this.#statements.get(statement.sql));
    }
  }

  async *stream({ sql, params }: Statement, inTransaction: boolean): AsyncGenerator<Row[]> {
    const cursor = `caldera_cursor_${this.#cursors++}`;
    const fetch: CachedStatement = { verb: "FETCH", name: undefined };
    if (!inTransaction) await this.#send("BEGIN");
    try {
      await this.#send(`DECLARE ${cursor} NO SCROLL CURSOR FOR ${sql}`, params);
      while (true) {
        const { rows } = await this.#send(`FETCH ${STREAM_BATCH} FROM ${cursor}`, [], fetch);
        yield rows;
        if (rows.length < STREAM_BATCH) return;
      }
    } finally {
      await this.#send(inTransaction ? `CLOSE ${cursor}` : "COMMIT").catch(() => {});
    }
  }

  // Any error aborts a transaction, up to its last savepoint.
  isTransactionAlive(): boolean {
    return false;
  }

  release(discard = false): void {
    this.#release(this, discard);
  }

  setIdle(isIdle: boolean): void {
    if (isIdle) this.#client.unref();
    else this.#client.ref();
  }

  async end(): Promise<void> {
    this.isAlive = false;
    await this.#client.end().catch(() => {});
  }

  /** Drops what was prepared for a table that another process may have changed, and tells whether an error could be due to that. */
  #dropStale({ code = "", message, sql: failed }: QueryError, sql: string, wasPrepared: boolean): boolean {
    if (code === "26000" && message.includes("caldera_")) {
      this.#statements.forget();
      this.#client.connection.parsedStatements = {};
    } else if (code === "0A000" || code === "42703" && failed !== sql) this.#statements.invalidateAll();
    // A bad value gives these codes too, so only the one statement goes, with the form in which it was sent.
    else if (wasPrepared && /^(22|42883|42804)/.test(code)) {
      [sql, failed].forEach((text) => this.#statements.delete(text));
    } else return false;
    return true;
  }

  async #execute(statement: Statement, entry: CachedStatement): Promise<StatementResult> {
    const { verb } = entry;
    entry.isUsed = true;
    if (verb === "INSERT") {
      const plan = await (entry.insert ??= planInsert(statement.sql, this.#run).catch((error) => {
        entry.insert = undefined;
        throw error;
      }));
      if (plan) return await runInsert(plan, statement.params, this.#run);
      // Planning may have pushed this statement out of the cache, which would then never release it.
      return await this.#run(statement);
    }
    const isEnd = statement.sql === "COMMIT" || statement.sql === "ROLLBACK";
    if (verb === "BEGIN" || isEnd) this.#inTransaction = !isEnd;
    try {
      return await this.#send(statement.sql, statement.params, entry);
    } finally {
      // Other connections see a change only once it is committed.
      this.#hasChangedSchema ||= isSchemaVerb(verb);
      if (this.#hasChangedSchema) this.#statements.invalidateAll();
      this.#hasChangedSchema &&= this.#inTransaction;
    }
  }

  readonly #run = ({ sql, params }: Statement): Promise<StatementResult> =>
    this.#send(sql, params, this.#statements.get(sql));

  async #send(text: string, values: unknown[] = [], entry?: CachedStatement): Promise<StatementResult> {
    let result: Awaited<ReturnType<Client["query"]>>;
    try {
      // In a failed transaction the server takes nothing but ROLLBACK, so this waits for a statement that can be prepared.
      if (entry?.name && this.#statements.dropped.length > 0) await this.#deallocate();
      result = await this.#client.query({ name: entry?.name, text, values, rowMode: "array" });
    } catch (error) {
      throw this.#translate(error, text);
    }
    const { rows, rowCount, fields } = result;
    if (rows.length === 0) return { rows: [], rowCount: rowCount ?? 0 };
    const reader = entry?.reader ??
      compileRowReader(fields.map((field) => ({ name: field.name, decode: decoderFor(field, this.#driverDecoder) })));
    // Only a prepared statement or a cursor is sure to keep its columns.
    if (entry?.name || entry?.verb === "FETCH") entry.reader = reader;
    return { rows: rows.map(reader), rowCount: rowCount ?? rows.length };
  }

  async #deallocate(): Promise<void> {
    const { parsedStatements } = this.#client.connection;
    const names = this.#statements.dropped.splice(0).filter((name) => name in parsedStatements);
    for (const name of names) delete parsedStatements[name];
    if (names.length > 0) await this.#client.query({ text: names.map((name) => `DEALLOCATE ${name}`).join(";") });
  }

  #translate(cause: unknown, sql: string): Error {
    const { code = "", severity } = cause as { code?: string; severity?: string };
    if (!severity || /^(08|57P)/.test(code)) {
      this.isAlive = false;
      return new ConnectionError(`The connection to PostgreSQL was lost: ${messageOf(cause)}`, { cause });
    }
    const type = ERRORS[code] ?? (code.startsWith("22") ? InvalidValueError : QueryError);
    return new type(`PostgreSQL: ${messageOf(cause)}`, sql, code, { cause });
  }
}

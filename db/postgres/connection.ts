import { messageOf } from "../../core/mod.ts";
import { type QueryResult, type Row, type Statement, STREAM_BATCH } from "../adapter.ts";
import { BoundedCache } from "../bounded_cache.ts";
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
import { compileRowReader, type Decoder, type RowReader } from "../row_reader.ts";
import type { PooledConnection, Release, ServerSettings } from "../server_adapter.ts";
import { isSchemaVerb, verbOf } from "../sql/tokens.ts";
import { decoderFor, type FieldInfo } from "./decoders.ts";
import { SYNTAX } from "./dialect.ts";
import { type InsertPlan, planInsert, runInsert } from "./identity.ts";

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

interface Entry {
  verb: string;
  name: string | undefined;
  reader?: RowReader;
  insert?: Promise<InsertPlan | undefined>;
}

/** Counts the schema changes made through one adapter, so that each of its connections drops what it has prepared. */
export interface SchemaClock {
  ticks: number;
}

const ERRORS: Record<string, typeof QueryError> = {
  "23502": NotNullViolationError,
  "23503": ForeignKeyViolationError,
  "23505": UniqueViolationError,
  "23514": CheckViolationError,
  "40001": DeadlockError,
  "40P01": DeadlockError,
};
const AS_TEXT = { getTypeParser: () => (text: string) => text };

export class PostgresConnection implements PooledConnection {
  isAlive = true;
  readonly #client: Client;
  readonly #driverDecoder: (oid: number) => Decoder;
  readonly #release: Release;
  readonly #clock: SchemaClock;
  readonly #keepsStatements: boolean;
  readonly #statements: BoundedCache<Entry>;
  readonly #dropped: string[] = [];
  #ticks = 0;
  #names = 0;
  #inTransaction = false;
  #hasChangedSchema = false;

  private constructor(
    client: Client,
    driverDecoder: (oid: number) => Decoder,
    cacheSize: number,
    clock: SchemaClock,
    release: Release,
  ) {
    this.#client = client;
    this.#driverDecoder = driverDecoder;
    this.#release = release;
    this.#clock = clock;
    this.#keepsStatements = cacheSize > 0;
    this.#statements = new BoundedCache(cacheSize, ({ name }) => name && this.#dropped.push(name));
    // With no listener, a server's restart would end this process.
    for (const event of ["error", "end"]) client.on(event, () => this.isAlive = false);
  }

  static async open(settings: ServerSettings, clock: SchemaClock, release: Release): Promise<PostgresConnection> {
    const { default: pg } = await import("npm:pg@^8.23.1");
    const { host, port, database, user, password, tls, connectTimeout } = settings;
    const client: Client = new pg.Client({
      host,
      port,
      database: database ?? user,
      user,
      // As a function, an empty password does not send the driver looking for ~/.pgpass.
      password: () => password,
      ssl: tls ?? false,
      connectionTimeoutMillis: connectTimeout,
      keepAlive: true,
      types: AS_TEXT,
    });
    const connection = new PostgresConnection(client, pg.types.getTypeParser, settings.statementCache, clock, release);
    try {
      await client.connect();
      await client.query({
        text: "SELECT set_config('TimeZone', 'UTC', false), set_config('DateStyle', 'ISO, MDY', false)",
      });
    } catch (error) {
      void connection.end();
      throw error;
    }
    return connection;
  }

  async execute(statement: Statement): Promise<QueryResult> {
    if (this.#ticks !== this.#clock.ticks) this.#statements.clear();
    this.#ticks = this.#clock.ticks;
    try {
      return await this.#execute(statement);
    } catch (error) {
      // Another process changed a table under a prepared statement or a plan.
      const isStale = error instanceof QueryError &&
        (error.code === "0A000" || error.code === "42703" && error.sql !== statement.sql);
      if (isStale) this.#clock.ticks++;
      if (!isStale || this.#inTransaction) throw error;
      this.#statements.clear();
      return await this.#execute(statement);
    }
  }

  async *stream({ sql, params }: Statement, inTransaction: boolean): AsyncGenerator<Row[]> {
    const cursor = `caldera_cursor_${this.#names++}`;
    const fetch: Entry = { verb: "FETCH", name: undefined };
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

  async #execute(statement: Statement): Promise<QueryResult> {
    const entry = this.#statements.get(statement.sql, this.#describe);
    const { verb } = entry;
    if (verb === "INSERT") {
      const plan = await (entry.insert ??= planInsert(statement.sql, this.#run).catch((error) => {
        entry.insert = undefined;
        throw error;
      }));
      if (plan) return await runInsert(plan, statement.params, this.#run);
    }
    const isEnd = statement.sql === "COMMIT" || statement.sql === "ROLLBACK";
    if (verb === "BEGIN" || isEnd) this.#inTransaction = !isEnd;
    try {
      return await this.#send(statement.sql, statement.params, entry);
    } finally {
      // Other connections see a change only once it is committed.
      this.#hasChangedSchema ||= isSchemaVerb(verb);
      if (this.#hasChangedSchema) this.#clock.ticks++;
      this.#hasChangedSchema &&= this.#inTransaction;
    }
  }

  readonly #describe = (sql: string): Entry => {
    const verb = verbOf(sql, SYNTAX);
    const isKept = this.#keepsStatements && /^(SELECT|INSERT|UPDATE|DELETE|WITH)$/.test(verb);
    return { verb, name: isKept ? `caldera_${this.#names++}` : undefined };
  };

  readonly #run = ({ sql, params }: Statement): Promise<QueryResult> =>
    this.#send(sql, params, this.#statements.get(sql, this.#describe));

  async #send(text: string, values: unknown[] = [], entry?: Entry): Promise<QueryResult> {
    try {
      // In a failed transaction the server takes nothing but ROLLBACK, so this waits for a statement that can be prepared.
      if (entry?.name && this.#dropped.length > 0) await this.#deallocate();
      const { rows, rowCount, fields } = await this.#client.query({
        name: entry?.name,
        text,
        values,
        rowMode: "array",
      });
      if (rows.length === 0) return { rows: [], rowCount: rowCount ?? 0 };
      const reader = entry?.reader ??
        compileRowReader(fields.map((field) => ({ name: field.name, decode: decoderFor(field, this.#driverDecoder) })));
      // Only a prepared statement or a cursor is sure to keep its columns.
      if (entry?.name || entry?.verb === "FETCH") entry.reader = reader;
      return { rows: rows.map(reader), rowCount: rowCount ?? rows.length };
    } catch (error) {
      throw this.#translate(error, text);
    }
  }

  async #deallocate(): Promise<void> {
    const { parsedStatements } = this.#client.connection;
    const names = this.#dropped.splice(0).filter((name) => name in parsedStatements);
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

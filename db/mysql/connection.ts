import { Buffer } from "node:buffer";
import type { Readable } from "node:stream";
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
import type { RowReader } from "../row_reader.ts";
import type { PooledConnection, Release } from "../server_adapter.ts";
import type { ServerSettings } from "../server_options.ts";
import { verbOf } from "../sql/tokens.ts";
import { toInteger } from "../values.ts";
import { type FieldInfo, readerFor } from "./decoders.ts";
import { SYNTAX } from "./dialect.ts";

interface Outcome {
  affectedRows: number;
  insertId: number | string;
  serverStatus: number;
}

type Callback = (error: Error | null, result: unknown[][] | Outcome, fields?: FieldInfo[]) => void;

/** What is used of the driver's connection. */
interface Client {
  stream: { _host: string; ref(): void; unref(): void; destroy(): void };
  on(event: string, listener: (error?: Error) => void): unknown;
  connect(callback: (error: Error | null) => void): void;
  query(sql: string, callback: Callback): unknown;
  execute(sql: string, params: unknown[], callback?: Callback): { stream(options: object): Readable };
  end(callback: () => void): void;
  destroy(): void;
}

/** What is used of the driver's wrappers that name a parameter's type. */
interface TypedParameters {
  BIGINT(value: unknown): unknown;
}

const ERRORS: [number[], typeof QueryError][] = [
  [[1062, 1586], UniqueViolationError],
  [[1216, 1217, 1451, 1452], ForeignKeyViolationError],
  [[1048, 1364], NotNullViolationError],
  [[1265, 3819, 4025], CheckViolationError],
  [[1264, 1292, 1366, 1406, 3140], InvalidValueError],
  [[1213], DeadlockError],
];
const SHUTDOWN_ERRORS = [1053, 1927, 4031];
const IN_TRANSACTION = 1;
const THIS_MACHINE = ["localhost", "127.0.0.1", "::1"];
const SESSION = "SET time_zone = '+00:00', " +
  "sql_mode = CONCAT('STRICT_ALL_TABLES,NO_ZERO_DATE,NO_ZERO_IN_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION', " +
  "IF(VERSION() LIKE '%MariaDB%', ',SIMULTANEOUS_ASSIGNMENT', ''))";

export class MySQLConnection implements PooledConnection {
  isAlive = true;
  readonly #client: Client;
  readonly #toDriver: (value: unknown) => unknown;
  readonly #release: Release;
  /** How to fail the statement now running, if one is. */
  #interrupt: ((cause: Error) => void) | undefined;
  /** The stream now being read, which blocks the connection, and how to read the rest of it into memory. */
  #streaming: { source: Readable; finish(): Promise<void> } | undefined;

  private constructor(client: Client, types: TypedParameters, release: Release) {
    this.#client = client;
    this.#toDriver = (value) => toDriver(value, types);
    this.#release = release;
    // With no listener, a server's restart would end this process.
    for (const event of ["error", "end"]) {
      client.on(event, (error) => {
        this.isAlive = false;
        this.#streaming?.source.destroy(error ?? new Error("the server closed the connection"));
      });
    }
  }

  static async open(settings: ServerSettings, release: Release): Promise<MySQLConnection> {
    const { default: mysql } = await import("npm:mysql2@^3.27.0");
    const { host, port, database, user, password, tls, acquireTimeout } = settings;
    const client = mysql.createConnection({
      host,
      port,
      database,
      user,
      password,
      ssl: tls && { verifyIdentity: tls.rejectUnauthorized !== false, ...tls },
      // Without TLS, MySQL 8 has the password encrypted with a key that it sends, and that others on a network could replace.
      allowPublicKeyRetrieval: THIS_MACHINE.includes(host),
      connectTimeout: toTimeout(acquireTimeout),
      charset: "utf8mb4",
      // The driver's default of 16,000 would let two connections use up all that the server allows.
      maxPreparedStatements: Math.max(settings.statementCache, 1),
      rowsAsArray: true,
      dateStrings: true,
      jsonStrings: true,
      supportBigNumbers: true,
      flags: ["-LOCAL_FILES"],
    }) as unknown as Client;
    // The driver does not tell TLS an IP address, and the certificate would then be checked against "localhost".
    client.stream._host = tls?.servername ?? host;
    const connection = new MySQLConnection(client, mysql.TypedParameter, release);
    try {
      await new Promise<void>((resolve, reject) => client.connect((error) => error ? reject(error) : resolve()));
      await connection.#send(SESSION);
    } catch (error) {
      client.destroy();
      client.stream.destroy();
      if ((error as { code?: string }).code !== "PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED") throw error;
      throw new Error("this account's password can be sent only over TLS. Set `tls`.", { cause: error });
    }
    return connection;
  }

  async execute({ sql, params }: Statement): Promise<StatementResult> {
    if (this.#streaming) await this.#streaming.finish();
    const verb = verbOf(sql, SYNTAX);
    let [result, fields] = await this.#send(sql, params.length > 0 || verb === "SELECT" ? params : undefined);
    if (!Array.isArray(result)) {
      const isInsert = (verb === "INSERT" || verb === "REPLACE") && Number(result.insertId) !== 0;
      const rowCount = /^(INSERT|REPLACE|UPDATE|DELETE|WITH)$/.test(verb) ? result.affectedRows : 0;
      return { rows: [], rowCount, insertId: isInsert ? toInteger(result.insertId) : undefined };
    }
    // CALL gives a list of results.
    if (Array.isArray(fields![0])) [result, fields] = [result[0] as unknown[][], fields![0] as FieldInfo[]];
    return { rows: result.map(readerFor(fields!)), rowCount: result.length };
  }

  async *stream({ sql, params }: Statement, inTransaction: boolean): AsyncGenerator<Row[]> {
    await this.#streaming?.finish();
    const source = this.#client.execute(sql, params.map(this.#toDriver)).stream({ highWaterMark: STREAM_BATCH });
    let read: RowReader;
    source.on("fields", (fields) => read = readerFor(fields));
    const values = source[Symbol.asyncIterator]();
    const batches: Row[][] = [];
    let isDone = false;
    let isWanted = true;
    const pull = async () => {
      const batch: Row[] = [];
      try {
        while (!isDone && batch.length < STREAM_BATCH) {
          const next = await values.next();
          if (next.done) isDone = true;
          else batch.push(read(next.value));
        }
      } catch (error) {
        isDone = true;
        throw this.#translate(error, sql);
      } finally {
        if (isDone) this.#streaming = undefined;
      }
      if (isWanted) batches.push(batch);
    };
    const finish = async () => {
      while (!isDone) await pull();
    };
    this.#streaming = { source, finish };
    try {
      while (!isDone || batches.length > 0) {
        if (batches.length === 0) await pull();
        yield batches.shift()!;
      }
    } finally {
      isWanted = false;
      // The protocol cannot stop a result halfway, short of closing the connection.
      if (inTransaction) await finish();
      else if (!isDone) await this.end();
    }
  }

  async isTransactionAlive(): Promise<boolean> {
    return await this.#send("DO 0").then(
      ([outcome]) => ((outcome as Outcome).serverStatus & IN_TRANSACTION) !== 0,
      () => false,
    );
  }

  release(discard = false): void {
    this.#release(this, discard);
  }

  setIdle(isIdle: boolean): void {
    if (isIdle) this.#client.stream.unref();
    else this.#client.stream.ref();
  }

  async end(): Promise<void> {
    const isPolite = this.isAlive && !this.#streaming && !this.#interrupt;
    this.isAlive = false;
    this.#interrupt?.(new Error("it was closed"));
    if (isPolite) await new Promise<void>((resolve) => this.#client.end(() => resolve()));
    else this.#client.destroy();
    this.#client.stream.destroy();
  }

  /** With `params`, the statement is prepared. */
  #send(sql: string, params?: unknown[]): Promise<[unknown[][] | Outcome, FieldInfo[] | undefined]> {
    return new Promise((resolve, reject) => {
      const fail = this.#interrupt = (cause) => reject(this.#translate(cause, sql));
      const callback: Callback = (error, result, fields) => {
        this.#interrupt = undefined;
        if (error) fail(error);
        else resolve([result, fields]);
      };
      if (params) this.#client.execute(sql, params.map(this.#toDriver), callback);
      else this.#client.query(sql, callback);
    });
  }

  #translate(cause: unknown, sql: string): Error {
    const { errno = 0, code, sqlState } = cause as { errno?: number; code?: string; sqlState?: string };
    if (!sqlState || sqlState.startsWith("08") || SHUTDOWN_ERRORS.includes(errno)) {
      this.isAlive = false;
      return new ConnectionError(`The connection to MySQL was lost: ${messageOf(cause)}`, { cause });
    }
    const type = ERRORS.find(([numbers]) => numbers.includes(errno))?.[1] ?? QueryError;
    return new type(`MySQL: ${messageOf(cause)}`, sql, code, { cause });
  }
}

function toDriver(value: unknown, { BIGINT }: TypedParameters): unknown {
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.length);
  // The driver sends a bigint as text, which sorts as text, and a number as a float, which from 10^15 prints as "1e15".
  const isWide = typeof value === "bigint"
    ? BigInt.asIntN(64, value) === value
    : Number.isSafeInteger(value) && Math.abs(value as number) >= 1e15;
  return isWide ? BIGINT(value) : value;
}

import { checkOptions, type Needs } from "../../core/mod.ts";
import { type Adapter, type Database, Db, OwnTable } from "../../db/mod.ts";
import { LogMessage } from "../log_message.ts";
import { type LogWriterOptions, WRITER_OPTIONS } from "../writer.ts";
import { BatchWriter } from "./batch.ts";

/** Options for a {@linkcode DbWriter}. */
export interface DbWriterOptions extends LogWriterOptions {
  /** The database, its adapter or its name. By default, the default one. */
  adapter?: string | Database | Adapter;
  /**
   * The table, which is created at first use.
   * @default {"caldera_log"}
   */
  table?: string;
}

/** Inserts into a table with the columns `id`, `time`, `level`, `who` and `text`. A request's rollback does not undo its log. */
export class DbWriter extends BatchWriter {
  readonly #table: OwnTable;

  /** Reads the options. */
  constructor(options: DbWriterOptions = {}) {
    super(checkOptions("DbWriter", options, ["adapter", "table", ...WRITER_OPTIONS]));
    this.#table = new OwnTable(options.adapter, options.table ?? "caldera_log", (table) => {
      table.bigInteger("id").autoIncrement();
      table.datetime("time");
      table.string("level", 16);
      table.text("who");
      table.mediumText("text");
      table.index("ix_time", "time");
    });
  }

  /** What the database needs, if it was given and not named. */
  override needs(): Needs {
    return this.#table.needs();
  }

  /**
   * A tenth of a second.
   * @internal
   */
  protected wait(): number {
    return 100;
  }

  /**
   * Inserts the batch.
   * @internal
   */
  protected async deliver(messages: LogMessage[], dropped: number): Promise<void> {
    const note = dropped > 0
      ? [new LogMessage("warning", `${dropped} log messages were dropped while this table could not keep up.`)]
      : [];
    const storable = (text: string) => text.toWellFormed().replaceAll("\0", "\\u0000");
    const rows = [...messages, ...note].map(({ time, level, who, text }) => ({
      time,
      level,
      who: storable(who.slice(0, 1000)),
      text: storable(text),
    }));
    await this.#table.use((database, table) => Db.insert(table, rows).setAdapter(database).exec());
  }
}

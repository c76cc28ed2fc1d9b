import type { Database } from "../database.ts";
import { Schema } from "../schema/schema.ts";

/** One step of a database's history. Its file, such as `20230615_162311-CreateFileTable.ts`, exports it by default. */
export abstract class AbstractMigration {
  /** The database being migrated. */
  protected readonly database: Database;
  /** Its schema. */
  protected readonly schema: Schema;

  /** Made by `Migrations`. */
  constructor(database: Database) {
    this.database = database;
    this.schema = new Schema(database);
  }

  /** Makes the change. It fails by throwing, or by returning `false`. */
  abstract up(): boolean | void | Promise<boolean | void>;

  /** Undoes the change. It fails by throwing, or by returning `false`. */
  abstract down(): boolean | void | Promise<boolean | void>;
}

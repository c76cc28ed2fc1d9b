import { AbstractMigration } from "@caldera/core";

export default class AddAdministrators extends AbstractMigration {
  async up(): Promise<void> {
    await this.schema.table("users", (table) => table.boolean("is_admin").default(false));
  }

  async down(): Promise<void> {
    await this.schema.table("users", (table) => table.dropColumn("is_admin"));
  }
}

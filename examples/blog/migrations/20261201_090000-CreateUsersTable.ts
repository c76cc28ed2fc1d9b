import { AbstractMigration } from "@caldera/core";

export default class CreateUsersTable extends AbstractMigration {
  async up(): Promise<void> {
    await this.schema.create("users", (table) => {
      table.bigInteger("id").autoIncrement();
      table.string("name", 60);
      table.string("email", 254);
      table.string("password", 200).nullable();
      table.datetime("created_at").useCurrent();
      table.unique("uq_email", "email");
    });
  }

  async down(): Promise<void> {
    await this.schema.drop("users");
  }
}

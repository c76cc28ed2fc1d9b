import { AbstractMigration } from "@caldera/core";

export default class CreatePostTables extends AbstractMigration {
  async up(): Promise<void> {
    await this.schema.create("posts", (table) => {
      table.bigInteger("id").autoIncrement();
      table.bigInteger("user_id");
      table.string("title", 120);
      table.mediumText("body");
      table.string("image_type").nullable();
      table.datetime("created_at").useCurrent();
      table.foreign("fk_user", "user_id").references("users", "id").onDelete("cascade");
    });
    await this.schema.create("post_images", (table) => {
      table.bigInteger("post_id");
      table.binary("data");
      table.primary("pk_post", "post_id");
      table.foreign("fk_post", "post_id").references("posts", "id").onDelete("cascade");
    });
    await this.schema.create("comments", (table) => {
      table.bigInteger("id").autoIncrement();
      table.bigInteger("post_id");
      table.bigInteger("user_id");
      table.text("body");
      table.datetime("created_at").useCurrent();
      table.index("ix_post", "post_id");
      table.foreign("fk_post", "post_id").references("posts", "id").onDelete("cascade");
      table.foreign("fk_user", "user_id").references("users", "id").onDelete("cascade");
    });
  }

  async down(): Promise<void> {
    for (const table of ["comments", "post_images", "posts"]) await this.schema.drop(table);
  }
}

/** The source of a migration with these bodies. */
export function migration(up, down = "") {
  return `import { AbstractMigration } from "@caldera/core";
export default class extends AbstractMigration {
  async up() { ${up} }
  async down() { ${down} }
}`;
}

/** The source of a migration that creates a table, then does `more`. */
export function creating(table, more = "") {
  return migration(
    `await this.schema.create("${table}", (t) => t.integer("n")); ${more}`,
    `await this.schema.dropIfExists("${table}");`,
  );
}

/** The source of a seeder with this body. */
export function seeder(body) {
  return `import { AbstractSeeder } from "@caldera/core";
export default class extends AbstractSeeder { async run() { ${body} } }`;
}

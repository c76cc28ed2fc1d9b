import { snakeCase } from "../../db/mod.ts";
import type { Command, Host } from "../command.ts";
import { baseOf, migrationStamp, MODULE_FLAG, toClassName, writeNewFiles } from "../generate.ts";

export const command: Command = {
  summary: "Write a migration. A name such as CreatePostTable starts it off with that table.",
  args: ["<name>"],
  flags: MODULE_FLAG,
  async run(host, invocation) {
    const name = toClassName(invocation.args[0]);
    const table = snakeCase(/^Create([A-Z]\w*?)(?:Table)?$/.exec(name)?.[1] ?? "");
    const up = table
      ? `await this.schema.create("${table}", (table) => {\n      table.bigInteger("id").autoIncrement();\n    });`
      : "// Make the change with this.schema or this.database.";
    const down = table ? `await this.schema.drop("${table}");` : "// Undo it.";
    await writeNewFiles(await baseOf(host, invocation), {
      [`migrations/${await freeStamp(host)}-${name}.ts`]: `import { AbstractMigration } from "@caldera/core";

export default class ${name} extends AbstractMigration {
  async up(): Promise<void> {
    ${up}
  }

  async down(): Promise<void> {
    ${down}
  }
}
`,
    });
  },
};

// Two migrations made in one second would run in the order of their names, not of their making.
async function freeStamp(host: Host): Promise<string> {
  const paths = (await Promise.all((await host.folders("migrations")).map((folder) => folder.list()))).flat();
  const time = new Date();
  while (paths.some((path) => path.includes(migrationStamp(time)))) time.setUTCSeconds(time.getUTCSeconds() + 1);
  return migrationStamp(time);
}

import { snakeCase } from "../../db/mod.ts";
import type { Command } from "../command.ts";
import { baseOf, MODULE_FLAG, toClassName, writeNewFiles } from "../generate.ts";

export const command: Command = {
  summary: "Write a model into library/.",
  args: ["<name>"],
  flags: MODULE_FLAG,
  async run(host, invocation) {
    const name = toClassName(invocation.args[0]);
    await writeNewFiles(await baseOf(host, invocation), {
      [`library/${name}.ts`]: `import { Model } from "@caldera/core";

export interface ${name}Row {
  id: number;
}

export class ${name} extends Model<${name}Row> {
  static override table = "${snakeCase(name)}";
}
`,
    });
  },
};

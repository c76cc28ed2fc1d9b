import type { Command } from "../command.ts";
import { baseOf, MODULE_FLAG, toClassName, writeNewFiles } from "../generate.ts";

export const command: Command = {
  summary: "Write a controller for convention routes.",
  args: ["<name>"],
  flags: { "--restful": "Give it getIndex() in place of indexAction().", ...MODULE_FLAG },
  async run(host, invocation) {
    const name = toClassName(invocation.args[0], "Controller");
    const isRestful = invocation.flags.has("--restful");
    await writeNewFiles(await baseOf(host, invocation), {
      [`controllers/${name}.ts`]: `import { type Context, Controller } from "@caldera/core";

export default class ${name} extends Controller {
${isRestful ? "  static override restful = true;\n\n  getIndex" : "  indexAction"}(ctx: Context): unknown {
    return { path: ctx.url.pathname };
  }
}
`,
    });
  },
};

import assert from "node:assert/strict";
import { env, systemTest } from "../support/needs.js";
import { deno, ROOT } from "../support/system.js";

/** The declarations that `deno doc` shows, without their prose and places. */
async function publicApi() {
  const doc = async (...flags) => (await deno(["doc", "--quiet", ...flags, "mod.ts"], { cwd: ROOT })).output;
  const prose = new Set([""]);
  JSON.parse(await doc("--json"), (key, value) => {
    if (key === "doc") { for (const line of value.split("\n")) prose.add(line.trim()); }
    return value;
  });
  const declarations = [];
  for (const block of (await doc()).split(/^Defined in .*\n/m).slice(1)) {
    const lines = [];
    for (const line of block.split("\n")) {
      if (line.trim() === "@internal") lines.pop();
      else if (!prose.has(line.trim()) && !/^\s+@(?!default)|^ {2}private /.test(line)) {
        lines.push(line.replace(/^( *(?:static )?)async /, "$1"));
      }
    }
    declarations.push(`${lines.join("\n")}\n`);
  }
  return declarations.sort().join("");
}

systemTest("The public API is the one in api.txt", async () => {
  const path = `${ROOT}tests/release/api.txt`;
  const api = await publicApi();
  if (env("UPDATE_API")) await Deno.writeTextFile(path, api);
  assert.deepEqual(api.split("\n"), (await Deno.readTextFile(path)).split("\n"));
});

import assert from "node:assert/strict";
import { migration } from "../tests/support/migrations.js";
import { deno, folder, ROOT, script, sleep, start, until } from "../tests/support/system.js";

const BASE = migration(`
  await this.schema.create("parent", (t) => [t.bigInteger("id").autoIncrement(), t.string("label"), t.unique("uq_label", "label")]);
  await this.schema.create("child", (t) => [t.bigInteger("parent_id"), t.foreign("fk", "parent_id").references("parent").onDelete("cascade")]);`);
const EXTRA = migration(
  `await this.schema.create("extra", (t) => t.integer("n"));
  for (const n of [1, 2, 3]) await this.database.query("INSERT INTO extra VALUES (?)", [n]).then(() => new Promise((resolve) => setTimeout(resolve)));`,
  'await this.schema.drop("extra");',
);

/** Kills a busy process at random moments. Each time, a new one must find all that was acknowledged, with no repair. */
export async function crashes({ kills }) {
  await using home = await folder({ "migrations/20240101_000000-Base.ts": BASE });
  const victim = script(`${ROOT}soak/crash_victim.js`);
  const options = { cwd: home.path };
  // The first migration gets a batch of its own, so that only the second is ever rolled back.
  await deno([...victim, "check"], options);
  await home.write({ "migrations/20240102_000000-Extra.ts": EXTRA });

  const totals = {};
  const acknowledged = { row: 0, kv: 0, file: 0 };
  for (let kill = 0; kill < kills; kill++) {
    await using running = start(Deno.execPath(), victim, options);
    await until(() => running.output.includes("ready"));
    await sleep(20 + Math.random() * 250);
    assert.equal(await running.stop("SIGKILL"), 137, running.output.slice(-2000));
    for (const [, name, value] of running.output.matchAll(/^(\w+) (\S+)\n/gm)) {
      totals[name] = (totals[name] ?? 0) + 1;
      acknowledged[name] = Number(value);
    }
    const { code, output } = await deno([...victim, "check"], options);
    assert.equal(code, 0, output);
    const { rows, kv, file, ...schema } = JSON.parse(output);
    assert.deepEqual(schema, {
      integrity: "ok",
      tables: ["caldera_migrations", "child", "extra", "parent"],
      keys: ["primary", "uq_label"],
    });
    assert.deepEqual([rows.children, rows.last ?? 0, rows.extras], [rows.parents, rows.parents, 3]);
    assert.ok(
      rows.parents >= acknowledged.row && kv >= acknowledged.kv && file >= acknowledged.file,
      output + JSON.stringify(acknowledged),
    );
  }
  return `${kills} kills; acknowledged and kept: ${
    Object.entries(totals).sort().map(([name, count]) => `${count} ${name}`).join(", ")
  }`;
}

import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { AbstractSeeder, Db, MigrationError, Migrations, SeedError, Seeds } from "@caldera/core";
import { createItems, databaseTest, emptyDatabase, itemNames, onEachEngine } from "../support/engines.js";
import { creating, migration, seeder } from "../support/migrations.js";
import { hasPermissions } from "../support/needs.js";
import { deno, folder, script, start, until } from "../support/system.js";

const FILES = { ignore: !hasPermissions };
const [A, B, C] = ["20230615_162311-CreateA", "20230616_000000-CreateB", "20230617_000000-CreateC"];

databaseTest("Migrations orders its folders together, and rolls back by batch", async ({ database, schema }) => {
  await using home = await folder({
    [`one/${B}.ts`]: creating("b"),
    [`two/deep/${A}.ts`]: creating("a"),
    "one/README.md": "",
  });
  const migrations = new Migrations(database).path(home.at("one")).path(pathToFileURL(home.at("two")));
  assert.deepEqual([await migrations.migrate({ dryRun: true }), await schema.getTables()], [[A, B], []]);
  await migrations.setup();
  assert.deepEqual([await migrations.migrate(), await migrations.migrate()], [[A, B], []]);
  await home.write({ [`one/${C}.js`]: creating("c") });
  assert.deepEqual(await migrations.status(), { applied: [A, B], pending: [C] });
  await migrations.migrate();
  assert.deepEqual([await migrations.rollback(), await schema.getTables()], [[C], ["a", "b", "caldera_migrations"]]);
  await migrations.migrate();
  assert.deepEqual(await migrations.rollback(2), [C, B, A]);
  await migrations.migrate();
  await Db.insert("a", { n: 1 }).exec();
  assert.deepEqual([await migrations.reset(), await Db.select("a").count(), await migrations.rollback(-1)], [
    [A, B, C],
    0,
    [C, B, A],
  ]);
}, FILES);

databaseTest(
  "Migrations reports a misnamed, broken, missing or late file before it changes anything",
  async ({ database, schema }) => {
    await using home = await folder({ [`${B}.ts`]: creating("b"), "CreateX.ts": creating("x") });
    const migrations = new Migrations(database).path(home.path);
    await assert.rejects(migrations.migrate(), /CreateX.ts is not named like/);
    await Deno.rename(home.at("CreateX.ts"), home.at(".hidden.ts"));
    await home.write({ [`${C}.ts`]: "export const nothing = 1;" });
    await assert.rejects(migrations.migrate(), /CreateC cannot be loaded.*default-export/);
    assert.equal(await schema.hasTable("b"), false);
    await Deno.remove(home.at(`${C}.ts`));
    await migrations.migrate();
    await home.write({ [`${A}.ts`]: creating("a") });
    await assert.rejects(migrations.migrate({ force: false }), /older than .*--force/);
    await migrations.migrate();
    await Deno.remove(home.at(`${B}.ts`));
    await assert.rejects(migrations.rollback(-1), /CreateB is recorded as applied, but its file is missing/);
    assert.equal(await schema.hasTable("a"), true);
  },
  FILES,
);

databaseTest(
  "A migration that fails is undone, or says what was left applied",
  async ({ database, schema, engine }) => {
    await using home = await folder({
      [`one/${A}.ts`]: creating("a"),
      [`one/${B}.ts`]: creating(
        "b",
        'await this.database.query("INSERT INTO a VALUES (1)"); throw new Error("halfway");',
      ),
      [`two/${C}.ts`]: migration('await this.database.query("INSERT INTO a VALUES (2)"); return false;'),
    });
    const migrations = new Migrations(database).path(home.at("one"));
    await assert.rejects(
      migrations.migrate(),
      engine === "mysql" ? /halfway\n.*left applied.*\n {2}CREATE TABLE `b`[^\n]*$/ : /halfway\nNone of its changes/,
    );
    await assert.rejects(
      new Migrations(database).path(home.at("two")).migrate(),
      (error) => error instanceof MigrationError && /returned false\nNone/.test(error.message),
    );
    assert.deepEqual([await migrations.status(), await schema.hasTable("b"), await Db.select("a").count()], [
      { applied: [A], pending: [B] },
      engine === "mysql",
      0,
    ]);
  },
  FILES,
);

onEachEngine(
  "Migrators that start together run each migration once, and a killed one leaves no lock",
  async (engine) => {
    const pause =
      'console.log("ran"); await new Promise((resolve) => setTimeout(resolve, Number(Deno.env.get("PAUSE"))));';
    await using home = await folder({
      "main.js":
        `import { Application } from "@caldera/core"; await new Application({ root: import.meta.dirname, database: Deno.env.get("URL") }).run();`,
      [`migrations/${A}.ts`]: migration(pause),
      [`migrations/${B}.ts`]: creating("b", pause),
    });
    await using empty = await emptyDatabase(engine, home.at("app.db"));
    const args = script(home.at("main.js"), "migrate");
    await using doomed = start(Deno.execPath(), args, { env: { URL: empty.url, PAUSE: "60000" } });
    await until(() => doomed.output.includes("ran"));
    await doomed.stop("SIGKILL");
    const results = await Promise.all([1, 2, 3].map(() => deno(args, { env: { URL: empty.url, PAUSE: "200" } })));
    assert.deepEqual(
      [
        results.map(({ code }) => code),
        results.map(({ output }) => output).join("").match(/^ran$/gm).length,
      ],
      [[0, 0, 0], 2],
      JSON.stringify(results),
    );
  },
  FILES,
);

databaseTest("Seeds runs a seeder by class or name, or all, each in a transaction", async ({ database, schema }) => {
  await createItems(schema);
  const insert = (name) => `await this.database.query("INSERT INTO item (name) VALUES ('${name}')");`;
  await using home = await folder({
    "good/ASeeder.ts": seeder(insert("a")),
    "good/sub/BSeeder.ts": seeder('await this.importFile("item", "b.csv");'),
    "good/sub/b.csv": "name\nb",
    "bad/Bad.ts": seeder(`${insert("bad")} return false;`),
  });
  class TermSeeder extends AbstractSeeder {
    run() {
      return this.database.query("INSERT INTO item (name) VALUES ('term')");
    }
  }
  const seeds = new Seeds(database).path(home.at("good"));
  await seeds.seed(TermSeeder);
  assert.deepEqual(await seeds.seed(), ["ASeeder", "BSeeder"]);
  await assert.rejects(seeds.seed("A"), /ASeeder failed/);
  await assert.rejects(seeds.seed("Z"), /There are: ASeeder, BSeeder/);
  await assert.rejects(seeds.path(home.at("bad")).seed("Bad"), SeedError);
  assert.deepEqual(await itemNames(), ["term", "a", "b"]);
}, FILES);

databaseTest("A seeder with a constructor of its own still finds the files beside it", async ({ schema }) => {
  await schema.create("t", (table) => table.integer("n"));
  await using home = await folder({
    "rows.csv": "n\n7\n",
    "OwnSeeder.ts": `import { AbstractSeeder } from "@caldera/core";
      export default class extends AbstractSeeder {
        constructor(database) { super(database); }
        run() { return this.importFile("t", "rows.csv"); }
      }`,
  });
  await new Seeds().path(home.path).seed();
  assert.deepEqual(await Db.select("t").fetchAll(), [{ n: 7 }]);
}, FILES);

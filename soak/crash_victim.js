// Writes, saves sessions, rebuilds a table and migrates, all at once, and prints each step once it is acknowledged.
// With "check", it prints what a new start finds instead.
import { Application, Db, FileSessionStore, KvSessionStore, Migrations, Schema, Session } from "@caldera/core";
import { sleep } from "../tests/support/system.js";

const say = (line) => Deno.stdout.writeSync(new TextEncoder().encode(`${line}\n`));
const app = new Application({
  database: "sqlite:app.db",
  session: { store: new KvSessionStore({ path: "sessions.kv" }) },
});
const onFiles = new Application({ session: { store: new FileSessionStore({ directory: "sessions" }) } });
const migrations = await app.within(() => new Migrations().path("migrations"));

/** Adds to a session's counter, and gives it. Its padding must always be whole. */
function count(app, step) {
  return app.within(async () => {
    const session = await Session.start("one");
    const { n, padding } = session.get("counter") ?? { n: 0, padding: "0".repeat(20_000) };
    if (padding !== String(n % 10).repeat(20_000)) throw new Error("A session is torn.");
    session.set("counter", { n: n + step, padding: String((n + step) % 10).repeat(20_000) });
    await session.close();
    return n + step;
  });
}

async function repeat(name, work) {
  for (let round = 0; round < 100_000; round++) {
    say(`${name} ${await app.within(() => work(round))}`);
    await sleep(0);
  }
}

await migrations.migrate();
if (Deno.args[0] === "check") {
  await app.within(async () =>
    say(JSON.stringify({
      integrity: await Db.getAdapter().scalar("PRAGMA integrity_check"),
      tables: await new Schema().getTables(),
      keys: (await new Schema().getKeys("parent")).map(({ name }) => name),
      rows: await Db.getAdapter().first(
        "SELECT COUNT(*) AS parents, MAX(id) AS last, (SELECT COUNT(*) FROM child) AS children, (SELECT COUNT(*) FROM extra) AS extras FROM parent",
      ),
      kv: await count(app, 0),
      file: await count(onFiles, 0),
    }))
  );
} else {
  say("ready");
  await Promise.all([
    repeat("row", () =>
      Db.transaction(async () => {
        const id = await Db.insert("parent", { label: crypto.randomUUID() }).execAndGetId();
        await sleep(0);
        await Db.insert("child", { parent_id: id }).exec();
        return id;
      })),
    repeat("kv", () => count(app, 1)),
    repeat("file", () => count(onFiles, 1)),
    repeat(
      "rebuild",
      (round) => new Schema().table("parent", (table) => table.string("label", 50 + round % 2).modify()),
    ),
    repeat("migration", () => migrations.rollback().then(() => migrations.migrate())),
  ]);
}

import { Application, Db, MemorySessionStore, Schema } from "@caldera/core";
import { env } from "./needs.js";

const SERVERS = { sqlite: "sqlite::memory:", mysql: env("TEST_MYSQL_URL"), postgres: env("TEST_POSTGRES_URL") };

/** An empty database of its own on an engine, for `await using`. A SQLite one is in memory, or in `file`. */
export async function emptyDatabase(engine, file) {
  if (engine === "sqlite") {
    return { url: file ? `sqlite:${file}` : SERVERS.sqlite, [Symbol.asyncDispose]: async () => {} };
  }
  const name = `caldera_test_${crypto.randomUUID().slice(0, 8)}`;
  const admin = async (sql) => {
    await using app = new Application({ database: SERVERS[engine] });
    await app.within(() => Db.query(sql));
  };
  await admin(`CREATE DATABASE ${name}`);
  const url = new URL(SERVERS[engine]);
  url.pathname = name;
  return {
    url: url.href,
    [Symbol.asyncDispose]: () => admin(`DROP DATABASE ${name}${engine === "postgres" ? " WITH (FORCE)" : ""}`),
  };
}

/** Registers a test for each engine. One whose server is not named shows as ignored. */
export function onEachEngine(name, fn, { engines = Object.keys(SERVERS), ignore = false } = {}) {
  for (const engine of engines) {
    Deno.test({
      name: `${name} [${engine}]`,
      ignore: ignore || !SERVERS[engine],
      fn: (t) => fn(engine, t),
    });
  }
}

/** Registers a test for each engine, run in an application with an empty database. */
export function databaseTest(name, fn, options) {
  onEachEngine(name, async (engine) => {
    await using empty = await emptyDatabase(engine);
    await using app = new Application({ database: empty.url, log: [], session: { store: new MemorySessionStore() } });
    await app.within(() => fn({ engine, app, url: empty.url, database: Db.getAdapter(), schema: new Schema() }));
  }, options);
}

/** A table with an ID and a unique name. */
export function createItems(schema) {
  return schema.create("item", (table) => {
    table.bigInteger("id").autoIncrement();
    table.string("name");
    table.unique("uq_name", "name");
  });
}

export const addItem = (name) => Db.insert("item", { name }).exec();
export const itemNames = async () => (await Db.select("item").orderBy("id").fetchAll()).map(({ name }) => name);

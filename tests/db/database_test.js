import assert from "node:assert/strict";
import {
  CheckViolationError,
  ConnectionError,
  Database,
  DatabaseError,
  Db,
  ForeignKeyViolationError,
  InvalidQueryError,
  MySQLAdapter,
  NotNullViolationError,
  PostgresAdapter,
  QueryError,
  Schema,
  SQLiteAdapter,
  UniqueViolationError,
} from "@caldera/core";
import { addItem, createItems, databaseTest, itemNames } from "../support/engines.js";
import { testApp } from "../support/http.js";
import { systemTest } from "../support/needs.js";
import { ownService, PROGRAMS } from "../support/services.js";
import { folder, freePort, sleep } from "../support/system.js";

const ADAPTERS = { mysql: MySQLAdapter, postgres: PostgresAdapter };
const SERVERS = { engines: ["mysql", "postgres"] };

databaseTest("Database runs raw queries with ? and :name", async ({ database, schema }) => {
  assert.equal(await database.isConnected(), true);
  await database.query("DROP TABLE IF EXISTS item");
  await createItems(schema);
  assert.equal(database.lastInsertId(), null);
  assert.deepEqual(await database.query("INSERT INTO item (name) VALUES (?);", ["Foo"]), { rows: [], rowCount: 1 });
  await Db.query("insert into item (name) values (:name) -- a comment", { name: "Bar" });
  assert.equal(database.lastInsertId(), 2);
  assert.deepEqual(
    await database.select("SELECT id, name FROM item WHERE name = :name OR name = :name", { name: "Foo" }),
    [{ id: 1, name: "Foo" }],
  );
  assert.deepEqual((await database.query("SELECT * FROM item ORDER BY id LIMIT ?", [1], (row) => row.name)).rows, [
    "Foo",
  ]);
  assert.deepEqual([
    await database.first("SELECT * FROM item WHERE id = ?", [9]),
    await database.scalar("SELECT COUNT(id) FROM item"),
  ], [null, 2]);
  assert.equal((await database.query("UPDATE item SET name = name")).rowCount, 2);
  assert.equal((await database.query("DELETE FROM item WHERE id = ?", [1])).rowCount, 1);
  assert.equal((await database.first("SELECT NOW() AS at")).at === null, false);
});

databaseTest("Database finds no parameter in strings, names or comments", async ({ database, engine }) => {
  assert.deepEqual(await database.first("select 'why?' AS a, ? AS b /* ? :c */, 'it''s :x' AS c -- ?\n", ["x"]), {
    a: "why?",
    b: "x",
    c: "it's :x",
  });
  if (engine === "postgres") {
    assert.deepEqual(
      await database.first("select :n::int AS n, ':x' AS x, $a$ ? $$ :y $a$ AS d, E'\\'?' AS e /* /* ? */ ? */", {
        n: 1,
      }),
      { n: 1, x: ":x", d: " ? $$ :y ", e: "'?" },
    );
    assert.equal(await database.scalar(`select '{"a":1}'::jsonb ?? ?`, ["a"]), true);
  }
  if (engine === "mysql") {
    assert.deepEqual(await database.first("select 'a\\'?' AS `b?`, ? AS c # ?", ["x"]), { "b?": "a'?", c: "x" });
  }
  for (
    const args of [
      ["SELECT ?"],
      ["SELECT 1", [1]],
      ["SELECT :a", { b: 1 }],
      ["SELECT :a", [1]],
      ["SELECT 1; SELECT 2"],
      ["BEGIN"],
    ]
  ) {
    await assert.rejects(database.query(...args), InvalidQueryError, args[0]);
  }
});

databaseTest("Database gives typed errors that name the engine's cause", async ({ database, schema }) => {
  await createItems(schema);
  await schema.create("part", (table) => {
    table.bigInteger("item_id");
    table.enum("size", ["s"]).default("s");
    table.foreign("fk", "item_id").references("item", "id");
  });
  await addItem("a");
  await assert.rejects(addItem("a"), UniqueViolationError);
  await assert.rejects(addItem(null), NotNullViolationError);
  await assert.rejects(Db.insert("part", { item_id: 99 }).exec(), ForeignKeyViolationError);
  await assert.rejects(Db.insert("part", { item_id: 1, size: "xl" }).exec(), CheckViolationError);
  await assert.rejects(
    Db.select("item").where("nmae", "a").fetchAll(),
    (error) => error instanceof QueryError && /nmae/.test(error.message),
  );
  assert.equal(await database.scalar("SELECT COUNT(*) FROM item"), 1);
});

databaseTest(
  "Database.chunk() skips no row that its callback's deletes move, and ends over a OR b",
  async ({ database, schema }) => {
    await createItems(schema);
    await Db.insert("item", Array.from({ length: 25 }, (_, index) => ({ name: `n${index}` }))).exec();
    const sizes = async (sql, take, options) => {
      const found = [];
      await database.chunk(10, sql, [], (rows) => (found.push(rows.length), take?.(rows)), options);
      return found;
    };
    assert.deepEqual(await sizes("SELECT id, name FROM item WHERE id < 5 OR id >= 5"), [10, 10, 5]);
    assert.deepEqual(await sizes("SELECT name FROM item", () => false, { key: "name" }), [10]);
    assert.deepEqual(await sizes("SELECT name FROM item ORDER BY name DESC"), [10, 10, 5]);
    assert.deepEqual(await sizes("SELECT * FROM item a JOIN item b ON a.id = b.id"), [10, 10, 5]);
    await assert.rejects(sizes("SELECT 1 AS id FROM item"), /repeats/);
    assert.deepEqual(
      await sizes("SELECT * FROM item", (rows) => Db.delete("item").whereIn("id", rows.map(({ id }) => id)).exec()),
      [10, 10, 5],
    );
    assert.deepEqual(await itemNames(), []);
  },
);

databaseTest("Database reads the right columns after another connection changes a table", async ({ engine, url }) => {
  await using home = engine === "sqlite" ? await folder() : undefined;
  await using app = testApp({
    database: { a: home ? `sqlite:${home.at("a.db")}` : url, b: home ? `sqlite:${home.at("a.db")}` : url },
  });
  await app.within(async () => {
    await Db.query("CREATE TABLE t (x INT)");
    await Db.query("INSERT INTO t VALUES (1)");
    assert.deepEqual(await Db.select("t").fetchAll(), [{ x: 1 }]);
    await Db.getAdapter("b").query("ALTER TABLE t RENAME COLUMN x TO y");
    assert.deepEqual(await Db.select("t").fetchAll(), [{ y: 1 }]);
  });
}, { ignore: Deno.permissions.querySync({ name: "write" }).state !== "granted" });

Deno.test("Db keeps named connections, pointers and each application's apart", async () => {
  await using app = testApp({ database: { primary: { type: "sqlite", file: ":memory:" }, secondary: "primary" } });
  await app.within(async () => {
    await Db.query("CREATE TABLE t (x)");
    assert.equal(Db.getAdapter("secondary"), Db.getAdapter());
    Db.addAdapter("custom", new SQLiteAdapter({ file: ":memory:" }));
    await assert.rejects(Db.select("t").setAdapter("custom").fetchAll(), /no such table/);
    await Db.removeAdapter("secondary");
    assert.deepEqual([Db.hasAdapter("secondary"), await Db.select("t").fetchAll()], [false, []]);
    assert.throws(() => Db.getAdapter("other"), /There are: primary, custom/);
    await testApp().within(() => assert.throws(() => Db.getAdapter(), /No database is set up/));
    await Db.removeAdapters();
    assert.equal(Db.hasAdapter("primary"), false);
  });
  for (const database of [{ a: "b", b: "a" }, { type: "oracle" }, "app.db"]) {
    assert.throws(() => testApp({ database }), DatabaseError);
  }
});

systemTest(
  "SQLiteAdapter makes its file and folder, and outwaits another writer without stopping the process",
  async () => {
    await using home = await folder();
    const open = (options) => new Database(new SQLiteAdapter({ file: home.at("deep/er/app.db"), ...options }));
    await using first = open();
    await using second = open();
    await using impatient = open({ busyTimeout: 0.05 });
    assert.deepEqual([await first.scalar("PRAGMA journal_mode"), await first.scalar("PRAGMA foreign_keys")], [
      "wal",
      1,
    ]);
    await first.query("CREATE TABLE t (x)");
    let waiting;
    await first.transaction(async () => {
      waiting = second.query("INSERT INTO t VALUES (2)");
      await assert.rejects(impatient.query("INSERT INTO t VALUES (3)"), /locked for 0.05 s/);
    });
    await waiting;
    assert.deepEqual(await first.select("SELECT x FROM t"), [{ x: 2 }]);
  },
);

databaseTest("A pool bounds its connections, its wait and its statements", async ({ engine, url }) => {
  await using database = new Database(new ADAPTERS[engine]({ url, poolSize: 1, acquireTimeout: 1, statementCache: 5 }));
  await testApp().within(async () => {
    await database.begin();
    await testApp().within(() => assert.rejects(database.query("SELECT 1"), /stayed busy for 1 s/));
    await database.rollback();
  });
  for (let count = 0; count < 50; count++) assert.equal(await database.scalar(`SELECT ${count}`), count);
  const status = async (name) => Number((await database.first(`SHOW SESSION STATUS LIKE 'Com_stmt_${name}'`)).Value);
  assert.ok(
    (engine === "mysql"
      ? await status("prepare") - await status("close")
      : await database.scalar("SELECT COUNT(*) FROM pg_prepared_statements")) <= 6,
  );
}, SERVERS);

for (const [engine, Adapter] of Object.entries(ADAPTERS)) {
  systemTest(`A server that cannot be reached is a ConnectionError with no password in it [${engine}]`, async () => {
    const database = new Database(new Adapter({ url: `${engine}://user:s3cret@127.0.0.1:${freePort()}/app` }));
    assert.equal(await database.isConnected(), false);
    await assert.rejects(
      database.query("SELECT 1"),
      (error) => error instanceof ConnectionError && error.status === 503 && !Deno.inspect(error).includes("s3cret"),
    );
    assert.throws(
      () => new Adapter({ url: `${engine}://user:s3c#ret@host:port/app` }),
      (error) => !Deno.inspect(error).includes("s3c"),
    );
  });

  systemTest(
    `A database checks TLS certificates, and outlives a restart with idle and busy connections [${engine}]`,
    async () => {
      await using service = await ownService(engine);
      await assert.rejects(
        new Database(new Adapter({ url: `${service.url}?sslmode=require` })).query("SELECT 1"),
        /certificate|issuer/i,
      );
      await using database = new Database(
        new Adapter({ url: service.url, host: "localhost", tls: { ca: service.ca } }),
      );
      const cipher = engine === "mysql"
        ? "SHOW SESSION STATUS LIKE 'Ssl_version'"
        : "SELECT version FROM pg_stat_ssl WHERE pid = pg_backend_pid()";
      assert.match(JSON.stringify(await database.first(cipher)), /TLSv1/);

      await Promise.all([1, 2, 3, 4].map(() => database.query("SELECT 1")));
      const slow = engine === "mysql" ? "SELECT SLEEP(20) FROM seq_1_to_2" : "SELECT pg_sleep(20)";
      const busy = [database.query(slow), Array.fromAsync(database.stream({ sql: slow, params: [] }))].map((work) =>
        assert.rejects(work, DatabaseError)
      );
      const stopped = Promise.withResolvers();
      const open = assert.rejects(database.transaction(() => stopped.promise), ConnectionError);
      await sleep(300);
      await service.stop();
      stopped.resolve();
      await Promise.all([...busy, open]);
      await assert.rejects(database.query("SELECT 1"), ConnectionError);
      await service.start();
      assert.deepEqual(await Promise.all([1, 2, 3, 4].map(() => database.scalar("SELECT 1"))), [1, 1, 1, 1]);
    },
    PROGRAMS[engine],
  );
}

databaseTest("An adapter of your own runs builders, schema and transactions", async ({ database }) => {
  const inner = database.adapter;
  const sent = [];
  const own = new Database({
    dialect: inner.dialect,
    acquireTimeout: 10,
    async acquire(purpose) {
      const connection = await inner.acquire(purpose);
      return {
        execute: (statement) => (sent.push(statement.sql.split(" ")[0]), connection.execute(statement)),
        stream: (statement, inTransaction) => connection.stream(statement, inTransaction),
        isTransactionAlive: () => connection.isTransactionAlive(),
        release: (discard) => connection.release(discard),
      };
    },
    close: () => inner.close(),
  });
  await createItems(new Schema(own));
  await own.transaction(() => Db.insert("item", { name: "a" }).setAdapter(own).exec());
  assert.deepEqual(sent.slice(-3), ["BEGIN", "INSERT", "COMMIT"]);
  assert.deepEqual(await Array.fromAsync(Db.resultSet("item").setAdapter(own)), [{ id: 1, name: "a" }]);
});

import assert from "node:assert/strict";
import { Db, DeadlockError, ForeignKeyViolationError, TransactionError } from "@caldera/core";
import { addItem, createItems, databaseTest, itemNames } from "../support/engines.js";
import { status } from "../support/http.js";
import { sleep } from "../support/system.js";

const fail = () => Promise.reject(new RangeError("undo"));

databaseTest("Database.transaction() commits, rethrows, and nests by savepoints", async ({ database, schema }) => {
  await createItems(schema);
  const result = await database.transaction(async (same) => {
    await same.query("INSERT INTO item (name) VALUES ('outer')");
    await assert.rejects(Db.transaction(() => addItem("inner").then(fail)), RangeError);
    await assert.rejects(Db.transaction(() => addItem("outer")));
    await Db.transaction(() => addItem("kept"));
    return 42;
  });
  await assert.rejects(database.transaction(() => Db.transaction(() => addItem("lost")).then(fail)), RangeError);
  assert.deepEqual([result, await itemNames(), database.inTransaction()], [42, ["outer", "kept"], false]);
});

databaseTest(
  "Database.transaction() keeps work begun side by side out of a sibling's savepoint",
  async ({ schema }) => {
    await createItems(schema);
    await Db.transaction(() =>
      Promise.allSettled([
        Db.transaction(() => addItem("a").then(() => sleep(20)).then(fail)),
        Db.transaction(() => addItem("b")),
        addItem("c"),
      ])
    );
    assert.deepEqual((await itemNames()).sort(), ["b", "c"]);
  },
);

databaseTest("Db.beginTransaction(), commit() and rollBack() work by hand, and nest", async ({ schema }) => {
  await createItems(schema);
  await Db.beginTransaction();
  await addItem("a");
  await Db.beginTransaction();
  await addItem("b");
  await Db.rollBack();
  await Db.commit();
  await Db.beginTransaction();
  await Db.beginTransaction();
  await addItem("c");
  await Db.commit();
  await Db.rollBack();
  await Db.rollBack();
  await assert.rejects(Db.commit(), TransactionError);
  await assert.rejects(Db.transaction(() => Db.beginTransaction().then(() => addItem("d"))), /never committed/);
  assert.deepEqual(await itemNames(), ["a"]);
});

databaseTest(
  "A transaction belongs to its request: another's row outlives its rollback, and one left open is undone",
  async ({ app, schema }) => {
    await createItems(schema);
    const inside = Promise.withResolvers();
    app.router.get(
      "/a",
      () => Db.transaction(() => addItem("a").then(inside.resolve).then(() => sleep(50)).then(fail)),
    );
    app.router.get("/b", () => addItem("b"));
    app.router.get("/open", () => Db.beginTransaction().then(() => addItem("open")));
    assert.deepEqual(await Promise.all([status(app, "/a"), inside.promise.then(() => status(app, "/b"))]), [500, 200]);
    assert.equal(await status(app, "/open"), 200);
    assert.deepEqual(await itemNames(), ["b"]);
  },
);

databaseTest(
  "A transaction that the engine has abandoned never reports success",
  async ({ database, schema, engine }) => {
    await createItems(schema);
    await addItem("first");
    const abandon = {
      sqlite: () => database.query("INSERT OR ROLLBACK INTO item (name) VALUES ('first')"),
      postgres: () => addItem("first"),
      mysql: () => database.query("KILL CONNECTION_ID()"),
    }[engine];
    for (const after of [() => {}, () => addItem("after").catch(() => {})]) {
      await assert.rejects(
        database.transaction(async () => {
          await addItem("before");
          await abandon().catch(() => {});
          await after();
        }),
        TransactionError,
      );
    }
    assert.deepEqual(await itemNames(), ["first"]);
  },
);

databaseTest("A deadlock's victim fails even if it catches the error", async ({ app, schema }) => {
  await createItems(schema);
  await Db.insert("item", [{ name: "a" }, { name: "b" }]).exec();
  const locked = [Promise.withResolvers(), Promise.withResolvers()];
  const caught = [];
  const lock = (id) => Db.select("item").where("id", id).forUpdate().fetchAll();
  const results = await Promise.allSettled([0, 1].map((side) =>
    app.within(() =>
      Db.transaction(async () => {
        locked[side].resolve(await lock(side + 1));
        await locked[1 - side].promise;
        await lock(2 - side).catch((error) => caught.push(error));
        await addItem(`by ${side}`);
      })
    )
  ));
  assert.deepEqual([
    results.map(({ status }) => status).sort(),
    caught[0] instanceof DeadlockError,
    (await itemNames()).length,
  ], [["fulfilled", "rejected"], true, 3]);
}, { engines: ["mysql", "postgres"] });

databaseTest("A failure at COMMIT rejects, and leaves the connection usable", async ({ database, schema }) => {
  await createItems(schema);
  await database.query("CREATE TABLE part (item_id BIGINT REFERENCES item (id) DEFERRABLE INITIALLY DEFERRED)");
  await assert.rejects(
    database.transaction(() => database.query("INSERT INTO part VALUES (9)")),
    ForeignKeyViolationError,
  );
  assert.equal(await database.transaction(() => database.scalar("SELECT COUNT(*) FROM part")), 0);
}, { engines: ["sqlite", "postgres"] });

databaseTest(
  "Select.forUpdate() makes concurrent changes take turns, or skips what is locked",
  async ({ app, schema, engine }) => {
    await schema.create("counter", (table) => [table.integer("id").autoIncrement(), table.integer("n")]);
    await Db.insert("counter", { n: 0 }).exec();
    await Promise.all(Array.from({ length: 8 }, () =>
      app.within(() =>
        Db.transaction(async () => {
          const { n } = await Db.select("counter").where("id", 1).forUpdate().fetchFirst();
          await Db.update("counter", { n: n + 1 }).exec();
        })
      )));
    await Db.transaction(async () => {
      assert.equal((await Db.select("counter").forShare().fetchFirst()).n, 8);
      if (engine !== "sqlite") {
        assert.deepEqual(await app.within(() => Db.select("counter").forUpdate({ skipLocked: true }).fetchAll()), []);
      }
    });
  },
);

databaseTest("Db.beginTransaction() refuses to run beside another in one scope", async () => {
  const [first, second] = await Promise.allSettled([Db.beginTransaction(), Db.beginTransaction()]);
  assert.deepEqual([first.status, /Use transaction\(\)/.test(second.reason)], ["fulfilled", true]);
  await Db.commit();
});

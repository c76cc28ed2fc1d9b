import assert from "node:assert/strict";
import {
  CheckViolationError,
  DatabaseError,
  Db,
  ForeignKeyViolationError,
  SchemaError,
  UniqueViolationError,
} from "@caldera/core";
import { addItem, createItems, databaseTest, itemNames } from "../support/engines.js";

const columnNames = async (schema, table) => (await schema.getColumns(table)).map(({ name }) => name);

async function family(schema) {
  await createItems(schema);
  await schema.create("part", (table) => {
    table.bigInteger("id").autoIncrement();
    table.bigInteger("item_id");
    table.foreign("fk_item", "item_id").references("item", "id").onDelete("cascade");
  });
  await addItem("a");
  await Db.insert("part", { item_id: 1 }).exec();
}

databaseTest("Schema creates tables, and tells their columns and keys", async ({ schema }) => {
  for (const name of ["items", "others"]) {
    await schema.create(name, (table) => {
      table.bigInteger("id").autoIncrement();
      table.string("name", 120);
      table.integer("points").nullable().default(0);
      table.bigInteger("parent_id").nullable();
      table.json("data").default({ a: "it's" });
      table.primary("pk_id", "id");
      table.unique("uq", ["name", "points"]);
      table.index("ix", "points");
      table.foreign("fk", "parent_id").references(name, "id").onDelete("set null");
    });
    assert.deepEqual(await schema.getKeys(name), [
      { name: "fk", type: "foreign", columns: ["parent_id"], references: { table: name, columns: ["id"] } },
      { name: "ix", type: "index", columns: ["points"] },
      { name: "pk_id", type: "primary", columns: ["id"] },
      { name: "uq", type: "unique", columns: ["name", "points"] },
    ]);
  }
  await schema.createIfNotExists("items", (table) => table.text("ignored"));
  assert.deepEqual(
    (await schema.getColumns("items")).map((column) =>
      [column.name, column.kind, column.nullable, column.autoIncrement, column.default !== null].join()
    ),
    [
      "id,integer,false,true,false",
      "name,text,false,false,false",
      "points,integer,true,false,true",
      "parent_id,integer,true,false,false",
      "data,json,false,false,true",
    ],
  );
  await Db.insert("items", { name: "a" }).exec();
  assert.deepEqual(await Db.select("items").fetchAll(), [{
    id: 1,
    name: "a",
    points: 0,
    parent_id: null,
    data: { a: "it's" },
  }]);
  assert.deepEqual([
    await schema.getTables(),
    await schema.hasColumn("items", "id"),
    await schema.hasKey("others", "pk_id"),
    await schema.hasColumn("none", "id"),
  ], [["items", "others"], true, true, false]);
  await schema.table("others", (table) => [table.dropForeign("fk"), table.dropUnique("uq"), table.dropIndex("ix")]);
  await schema.rename("others", "renamed");
  assert.deepEqual([(await schema.getKeys("renamed")).length, (await schema.getKeys("items")).length], [1, 4]);
  await schema.drop("renamed");
  for (const _ of [1, 2]) await schema.dropIfExists("items");
  assert.deepEqual(await schema.getTables(), []);
});

databaseTest("Schema.table() makes many changes at once, and keeps the rows", async ({ schema, engine }) => {
  await schema.create("users", (table) => {
    table.bigInteger("id");
    table.string("login");
    table.datetime("created").nullable();
    table.string("type");
    table.text("permissions").nullable();
    table.primary("pk_id", "id");
  });
  await Db.insert("users", { id: 1, login: "a@example.com", type: "Admin" }).exec();
  await schema.table("users", (table) => {
    table.index("pk").name("pk_id_email").columns(["id", "email"]);
    table.dropIndex("pk_id");
    table.renameColumn("login", "email");
    table.datetime("modified").after("created").nullable();
    table.string("type").modify().default("Subscriber").nullable();
    table.dropColumn("permissions");
  });
  await Db.insert("users", { id: 1, email: "b@example.com" }).exec();
  assert.deepEqual(await Db.select("users").fields("email", "type").orderBy("email").fetchAll(), [{
    email: "a@example.com",
    type: "Admin",
  }, { email: "b@example.com", type: "Subscriber" }]);
  assert.deepEqual(await columnNames(schema, "users"), [
    "id",
    "email",
    "created",
    ...engine === "postgres" ? ["type", "modified"] : ["modified", "type"],
  ]);
  assert.deepEqual(await schema.getKeys("users"), [{ name: "pk_id_email", type: "index", columns: ["id", "email"] }]);
  await assert.rejects(
    schema.table("users", (table) => [table.integer("extra").nullable(), table.primary("pk", "id")]),
    DatabaseError,
  );
  assert.equal(await schema.hasColumn("users", "extra"), false);
  await schema.table("users", (table) => table.primary("pk", "email"));
  await assert.rejects(Db.insert("users", { id: 2, email: "a@example.com" }).exec(), UniqueViolationError);
  await schema.table("users", (table) => table.dropPrimary("pk"));
  await schema.table("users", (table) => table.dropColumn("email"));
  assert.deepEqual(await schema.getKeys("users"), []);
});

databaseTest("Column.modify() and renameColumn() keep what was not asked to change", async ({ schema }) => {
  await schema.create("t", (table) => {
    table.integer("id").autoIncrement();
    table.string("note", 20).nullable().default('it\'s, (a) \\ "x"');
    table.integer("count").unsigned().default(7);
    table.enum("size", ["s"]).default("s");
    table.string("digits").default("12");
    table.datetime("made").useCurrent();
  });
  await Db.insert("t", {}).exec();
  await schema.table("t", (table) => {
    table.renameColumn("note", "remark");
    table.string("remark", 50).modify();
    table.renameColumn("made", "created");
    table.bigInteger("id").modify();
    table.bigInteger("count").modify();
    table.enum("size", ["s", "xl"]).modify();
    table.integer("digits").modify();
  });
  await Db.insert("t", [{ size: "xl" }, { remark: null }]).exec();
  const remark = 'it\'s, (a) \\ "x"';
  assert.deepEqual(
    (await Db.select("t").orderBy("id").fetchAll()).map(({ created, ...row }) => created instanceof Date && row),
    [
      { id: 1, remark, count: 7, size: "s", digits: 12 },
      { id: 2, remark, count: 7, size: "xl", digits: 12 },
      { id: 3, remark: null, count: 7, size: "s", digits: 12 },
    ],
  );
  await assert.rejects(Db.insert("t", { count: -1 }).exec(), DatabaseError);
  await assert.rejects(Db.insert("t", { size: "m" }).exec(), CheckViolationError);
  await assert.rejects(schema.table("t", (table) => table.string("remark").modify().nullable(false)), DatabaseError);
  await schema.table("t", (table) => table.string("remark").modify().default(undefined));
  assert.equal((await schema.getColumns("t"))[1].default, null);
});

databaseTest("Foreign keys hold, cascade, follow a rename and can be added later", async ({ schema }) => {
  await family(schema);
  await assert.rejects(schema.drop("item"), DatabaseError);
  await schema.table("part", (table) => table.dropForeign("fk_item"));
  await Db.insert("part", { item_id: 9 }).exec();
  const add = () =>
    schema.table("part", (table) => table.foreign("fk_item", "item_id").references("item", "id").onDelete("cascade"));
  await assert.rejects(add(), DatabaseError);
  await Db.delete("part").where("item_id", 9).exec();
  await add();
  await schema.rename("item", "thing");
  await assert.rejects(Db.insert("part", { item_id: 9 }).exec(), ForeignKeyViolationError);
  await Db.delete("thing").exec();
  assert.equal(await Db.select("part").count(), 0);
});

databaseTest(
  "Rebuilding a table keeps its rows, children, indexes, triggers, views and counter",
  async ({ schema, database }) => {
    await family(schema);
    await addItem("deleted");
    await Db.delete("item").where("id", 2).exec();
    await database.query("CREATE VIEW named AS SELECT name FROM item");
    await database.query(
      "CREATE TRIGGER add_part AFTER INSERT ON item BEGIN INSERT INTO part (item_id) VALUES (new.id); END",
    );
    const change = () => schema.table("item", (table) => table.text("name").modify().nullable());
    await assert.rejects(database.transaction(change), /cannot do in this transaction/);
    await change();
    await addItem("b");
    await assert.rejects(addItem("b"), UniqueViolationError);
    assert.deepEqual([
      await itemNames(),
      await Db.select("named").count(),
      await Db.select("part").field("item_id").fetchAll(),
    ], [["a", "b"], 2, [{ item_id: 1 }, { item_id: 3 }]]);
    await Db.delete("item").exec();
    assert.equal(await Db.select("part").count(), 0);
  },
  { engines: ["sqlite"] },
);

databaseTest("Rebuilding a table that was written by hand keeps each clause", async ({ schema, database }) => {
  await database.query(`CREATE TABLE [odd] ( -- a comment, (with) 'marks'
    id integer primary key, "a b" text collate nocase default'x,y' check("a b"<>''), n int not null default -1 references odd(id) on delete set default on update no action not deferrable,
    twice int generated always as (n * 2) stored, untyped, unique (untyped), constraint positive check (id > -5))`);
  await database.query("INSERT INTO odd (id) VALUES (-1)");
  await schema.table("odd", (table) => table.bigInteger("n").modify().nullable());
  assert.deepEqual(await database.select(`SELECT * FROM odd WHERE "a b" = 'X,Y'`), [{
    id: -1,
    "a b": "x,y",
    n: -1,
    twice: -2,
    untyped: null,
  }]);
  await assert.rejects(database.query("INSERT INTO odd (id) VALUES (-9)"), /positive/);
  await assert.rejects(database.query("INSERT INTO odd (n) VALUES (9)"), ForeignKeyViolationError);
}, { engines: ["sqlite"] });

databaseTest(
  "Modifying a column that was written by hand keeps its comment, charset and ON UPDATE",
  async ({ schema, database }) => {
    await database.query(
      `CREATE TABLE t (a VARCHAR(5) CHARACTER SET latin1 COLLATE latin1_bin NOT NULL DEFAULT 'x' COMMENT 'it''s, NOT NULL',
    b DATETIME(3) NULL DEFAULT NULL ON UPDATE CURRENT_TIMESTAMP(3))`,
    );
    await schema.table(
      "t",
      (table) => [table.string("a", 9).modify().nullable(), table.datetime("b").modify().useCurrent()],
    );
    const created = (await database.first("SHOW CREATE TABLE t"))["Create Table"];
    assert.match(
      created,
      /varchar\(9\).* latin1_bin DEFAULT 'x' COMMENT 'it''s, NOT NULL'|varchar\(9\).*latin1_bin.*COMMENT/,
    );
    assert.match(created, /DEFAULT current_timestamp\(3\) ON UPDATE current_timestamp\(3\)/i);
    await assert.rejects(database.transaction(() => schema.drop("t")), /MySQL commits/);
  },
  { engines: ["mysql"] },
);

databaseTest("Schema refuses the same mistakes on every engine", async ({ schema }) => {
  await createItems(schema);
  await addItem("a");
  const mistakes = [
    (t) => t.string("name"),
    (t) => t.string("none").modify(),
    (t) => t.dropColumn("none"),
    (t) => t.dropIndex("none"),
    (t) => t.index("ix", "none"),
    (t) => t.integer("bare"),
    (t) => t.foreign("fk", "id"),
    (t) => t.foreign("fk", "id").references("none"),
    (t) => t.enum("e").nullable(),
    (t) => t.primary("second", "name"),
    (t) => t.string("x".repeat(64)),
    (t) => t.string("s", "1); --").nullable(),
  ];
  for (const mistake of mistakes) await assert.rejects(schema.table("item", mistake), SchemaError, String(mistake));
  await assert.rejects(schema.table("none", () => {}), /no table "none"/);
  await schema.table("item", (table) => table.boolean("flag").default(true));
  assert.equal((await Db.select("item").fetchFirst()).flag, true);
  assert.deepEqual(await columnNames(schema, "item"), ["id", "name", "flag"]);
});

databaseTest("Column.collation(), a default of bytes and Key.onUpdate() take effect", async ({ engine, schema }) => {
  const collation = { sqlite: "NOCASE", mysql: "utf8mb4_general_ci", postgres: "und-x-icu" }[engine];
  await schema.create("parent", (table) => {
    table.integer("id");
    table.string("name").collation(collation);
    table.binary("mark").default(new Uint8Array([0, 39, 92, 255]));
    table.primary("pk", "id");
  });
  await schema.create("child", (table) => {
    table.integer("parent_id");
    table.foreign("fk", "parent_id").references("parent").onUpdate("cascade");
  });
  await Db.insert("parent", [{ id: 1, name: "B" }, { id: 2, name: "a" }]).exec();
  await Db.insert("child", { parent_id: 2 }).exec();
  await Db.update("parent", { id: 3 }).where("id", 2).exec();
  assert.deepEqual(await Db.select("parent").join("child", "parent_id", "id").orderBy("name").fetchAll(), [
    { id: 3, name: "a", mark: new Uint8Array([0, 39, 92, 255]), parent_id: 3 },
  ]);
  assert.equal((await Db.select("parent").orderBy("name").fetchFirst()).name, "a");
});

databaseTest("Column.modify() keeps a length, precision and scale that it is not given", async ({ schema }) => {
  await schema.create(
    "t",
    (table) => [table.string("a", 200), table.decimal("b", 20, 4), table.integer("c"), table.string("d", 9)],
  );
  const row = { a: "x".repeat(150), b: "1234567890123456.7891", c: 1, d: "d" };
  await Db.insert("t", row).exec();
  await schema.table("t", (table) => {
    table.renameColumn("a", "z");
    table.string("z").nullable().modify();
    table.decimal("b").nullable().modify();
    table.string("c").modify();
    table.string("d", 5).modify();
  });
  const sizes = (await schema.getColumns("t")).map(({ type }) => /\(.*/.exec(type)[0].replace(" ", ""));
  assert.deepEqual(sizes, ["(200)", "(20,4)", "(100)", "(5)"]);
  assert.deepEqual(await Db.select("t").fetchFirst(), { z: row.a, b: row.b, c: "1", d: "d" });
  await assert.rejects(schema.table("t", (table) => table.foreign("fk", "c")), /"fk" needs references\(/);
});

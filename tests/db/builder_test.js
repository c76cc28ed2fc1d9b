import assert from "node:assert/strict";
import {
  Db,
  Insert,
  InvalidQueryError,
  Select,
  UniqueViolationError,
  UnsupportedFeatureError,
  Where,
} from "@caldera/core";
import { addItem, createItems, databaseTest, itemNames } from "../support/engines.js";

async function people(schema) {
  await schema.create("user_group", (table) => [table.integer("id").autoIncrement(), table.string("name")]);
  await schema.create("user", (table) => {
    table.integer("id").autoIncrement();
    table.string("first_name");
    table.string("last_name");
    table.integer("group_id").nullable();
    table.integer("age");
    table.boolean("active");
  });
  await Db.insert("user_group", [{ name: "Admins" }, { name: "Bo" }, { name: "Empty" }]).exec();
  const rows = [["Al", "Öz", 1, 30, true], ["Bo", "Young", 1, 20, false], ["Cy", "50%_off", 2, 40, true], [
    "Di",
    "Young",
    null,
    50,
    true,
  ]];
  await Db.insert(
    "user",
    rows.map(([first_name, last_name, group_id, age, active]) => ({ first_name, last_name, group_id, age, active })),
  ).exec();
}

const values = async (query) => (await query.fetchAll()).map((row) => Object.values(row).join(" ")).join(", ");
const names = () => Db.select("user").field("first_name").orderBy("id");

databaseTest("Select fetches rows, objects, instances and the first of each", async ({ schema }) => {
  await people(schema);
  class Person {
    constructor(row) {
      this.name = row.first_name;
    }
  }
  const al = { id: 1, first_name: "Al", last_name: "Öz", group_id: 1, age: 30, active: true };
  const all = new Select().from("user").orderBy("id");
  for (const rows of [await all.fetchAll(), await all.fetch(), await all.fetchAllObj()]) {
    assert.deepEqual([rows.length, rows[0]], [4, al]);
  }
  assert.deepEqual([await all.fetchFirst(), await all.fetchFirstObj(), await all.fetchFirstObj(Person)], [
    al,
    al,
    new Person(al),
  ]);
  assert.deepEqual((await all.fetchAllObj(Person))[0], new Person(al));
  assert.deepEqual(await all.clone().limit(2, 1).fetchFirst(), al);
  assert.deepEqual([
    await all.clone().where("id", 9).fetchFirstObj(Person),
    await all.exec(),
    await all.clone().limit(1).count(),
  ], [null, 4, 4]);
});

databaseTest("Select takes fields, aliases and several tables", async ({ schema }) => {
  await people(schema);
  assert.deepEqual(await Db.select("user").field("id").field("last_name", "surname").orderBy(1).fetchFirst(), {
    id: 1,
    surname: "Öz",
  });
  const plain = new Select().from("user", null, ["first_name", "last_name"]).from("user_group", null, ["name"]).where(
    "user.group_id",
    Db.expr("user_group.id"),
  );
  assert.equal(await values(plain.orderBy("user.id")), "Al Öz Admins, Bo Young Admins, Cy 50%_off Bo");
  const aliased = new Select().from("user", "u", "*").from("user_group", "ug").where("u.group_id", Db.expr("ug.id"))
    .where("ug.name", "Bo");
  assert.equal(await values(aliased), "3 Cy 50%_off 2 40 true");
  assert.equal(await values(aliased.innerJoin("user_group g", "g.id", "=", "u.group_id")), "3 Cy 50%_off 2 40 true");
  assert.equal(await values(Db.select(Db.select("user").field("last_name").distinct(), "d").field("COUNT(*)")), "3");
  assert.equal(
    await values(Db.select("user").field("UPPER(last_name)").field("LENGTH(last_name)").where("id", 1)),
    "ÖZ 2",
  );
});

databaseTest("Select joins in four ways, on one condition or a list", async ({ schema, engine }) => {
  await people(schema);
  const joined = (method, ...on) =>
    values(
      new Select("user", "u").fields("u.first_name", "ug.name")[method]("user_group ug", ...on).orderBy(
        "u.id",
        "asc",
        "last",
      ).orderBy("ug.id"),
    );
  const on = ["ug.id", "=", "u.group_id"];
  for (const method of ["join", "innerJoin"]) assert.equal(await joined(method, ...on), "Al Admins, Bo Admins, Cy Bo");
  assert.equal(await joined("leftJoin", ...on), "Al Admins, Bo Admins, Cy Bo, Di ");
  assert.equal(await joined("rightJoin", ...on), "Al Admins, Bo Admins, Cy Bo,  Empty");
  if (engine === "mysql") await assert.rejects(joined("fullJoin", ...on), /MySQL has no FULL JOIN/);
  else assert.equal(await joined("fullJoin", ...on), "Al Admins, Bo Admins, Cy Bo, Di ,  Empty");
  assert.equal(
    await joined("join", [["ug.id", "u.group_id"], ["ug.name", "!=", Db.expr("?", ["Bo"])]]),
    "Al Admins, Bo Admins",
  );
  assert.equal(
    await joined("join", [["ug.id", "u.group_id"], ["OR", "ug.name", "=", "u.first_name"]]),
    "Al Admins, Bo Admins, Bo Bo, Cy Bo",
  );
  assert.equal(
    await joined("join", (on) => on.whereColumn("ug.id", "=", "u.group_id").where("u.age", ">", 35)),
    "Cy Bo",
  );
  assert.equal(
    await Db.select("user", "u").join("user_group g", ...["g.id", "u.group_id"]).join(
      "user v",
      "v.group_id",
      "=",
      "g.id",
    ).count(),
    5,
  );
});

databaseTest("Select groups, filters groups, sorts and pages", async ({ schema }) => {
  await people(schema);
  const groups = () => Db.select("user", "u").field("last_name").field("COUNT(*)", "total").orderBy("last_name");
  for (const by of ["last_name", "u.last_name", "1"]) {
    assert.equal(await values(groups().groupBy(by)), "50%_off 1, Young 2, Öz 1");
  }
  assert.equal(await values(groups().groupBy(1).having("COUNT(*)", ">", 1)), "Young 2");
  assert.equal(
    await values(groups().groupBy(1).having("total", ">", 1).orHaving("MAX(age)", "=", 40)),
    "50%_off 1, Young 2",
  );
  assert.equal(await groups().groupBy(1).count(), 3);
  assert.equal(
    await values(Db.select("user").field("first_name").orderBy("last_name", "asc").orderBy("age", "DESC")),
    "Cy, Di, Bo, Al",
  );
  assert.equal(
    await values(Db.select("user").field("first_name").orderBy("group_id", "desc", "first").orderBy("id")),
    "Di, Cy, Al, Bo",
  );
  assert.deepEqual([
    await values(names().limit(0, 1).limit(1, 2)),
    await values(names().page(2, 3)),
    await values(names().limit(0)),
  ], ["Bo, Cy", "Di", ""]);
});

databaseTest("Where has each condition, and its or… twin", async ({ schema }) => {
  await people(schema);
  const sub = () => Db.select("user_group").field("id").where("name", "Admins");
  const cases = [
    ["Where", ["active", false], "Bo"],
    ["Where", ["age", ">=", 40], "Cy, Di"],
    ["Where", ["group_id", null], "Di"],
    ["Where", ["group_id", "!=", null], "Al, Bo, Cy"],
    ["Where", ["last_name", "LIKE", "%OUN%"], "Bo, Di"],
    ["Where", ["last_name", "like", "ö_"], "Al"],
    ["Where", ["last_name", "NOT LIKE", "%\\%%"], "Al, Bo, Di"],
    ["Where", ["first_name", "al"], ""],
    ["Where", ["first_name", "Al "], ""],
    ["Where", ["first_name", 0], ""],
    ["Where", ["first_name", false], ""],
    ["Where", [{ active: true, last_name: "Young" }], "Di"],
    ["Where", ["group_id", sub()], "Al, Bo"],
    ["Where", [Where.init().where("id", 1).orWhere("id", 2)], "Al, Bo"],
    ["WhereNot", [(group) => group.where("id", 1).orWhere("id", 2)], "Cy, Di"],
    ["WhereIn", ["id", [1, 3]], "Al, Cy"],
    ["WhereIn", ["id", []], ""],
    ["WhereIn", ["group_id", sub()], "Al, Bo"],
    ["WhereNotIn", ["id", new Set([1, 3])], "Bo, Di"],
    ["WhereNotIn", ["id", []], "Al, Bo, Cy, Di"],
    ["WhereNull", ["group_id"], "Di"],
    ["WhereNotNull", ["group_id"], "Al, Bo, Cy"],
    ["WhereBetween", ["age", 30, 40], "Al, Cy"],
    ["WhereNotBetween", ["age", 30, 40], "Bo, Di"],
    ["WhereRaw", ["age = ? OR age = ? -- both", [20, 50]], "Bo, Di"],
    ["WhereColumn", ["id", ">", "group_id"], "Bo, Cy"],
    ["WhereExists", [sub().whereColumn("user_group.id", "=", "user.group_id")], "Al, Bo"],
    ["WhereNotExists", [sub().whereColumn("user_group.id", "=", "user.group_id")], "Cy, Di"],
  ];
  for (const [method, args, expected] of cases) {
    assert.equal(
      await values(names().where("id", ">", 0)[`w${method.slice(1)}`](...args)),
      expected,
      `${method} ${args[0]}`,
    );
    assert.equal(await values(names().where("id", 0)[`or${method}`](...args)), expected, `or${method} ${args[0]}`);
  }
});

databaseTest("Builders refuse what is not in their grammar", () => {
  const attempts = [
    (q) => q.orderBy("id; DROP TABLE user"),
    (q) => q.orderBy("(SELECT 1)"),
    (q) => q.orderBy("id", "asc, 2"),
    (q) => q.field("SLEEP(id)"),
    (q) => q.field("id", "a b"),
    (q) => q.where("name", { a: 1 }),
    (q) => q.where("name", ["a"]),
    (q) => q.where("name", undefined),
    (q) => q.where("name"),
    (q) => q.where("id", "= 1 OR", 1),
    (q) => q.whereIn("id", "1"),
    (q) => q.where("id", "<", null),
    (q) => q.limit("1"),
    (q) => q.limit(-1, 1),
    (q) => q.page(0, 5),
    (q) => q.from("a, b"),
    (q) => q.join("a", []),
    () => Db.insert("t", { "a) --": 1 }).toSQL(),
    () => Db.insert("t", { a: undefined }).toSQL(),
    () => Db.update("t", { a: 1 }).where({}).toSQL(),
    () => Db.delete("t").where(Where.init()).toSQL(),
  ];
  for (const attempt of attempts) assert.throws(() => attempt(Db.select("user")), InvalidQueryError, String(attempt));
});

databaseTest("Insert, Update and Delete write rows and count them", async ({ schema }) => {
  await schema.create("users", (table) => {
    table.integer("id").autoIncrement();
    table.string("email").default("none");
    table.integer("visits").default(0);
    table.datetime("seen").nullable();
    table.unique("uq_email", "email");
  });
  assert.equal(await new Insert("users").add("email", "john").add("seen", Db.expr("NOW()")).exec(), 1);
  assert.equal(await Db.insert("users", [{ email: "alice" }, { visits: 5, email: "bob" }, {}]).exec(), 3);
  assert.equal(await Db.insert("users", []).exec(), 0);
  assert.ok((await Db.select("users").where("id", 1).fetchFirst()).seen instanceof Date);
  assert.equal(await Db.update("users", { email: "jane" }).increment("visits", 3).where("id", 1).exec(), 1);
  assert.equal(await Db.update("users").decrement("visits").where("email", "bob").exec(), 1);
  await Db.insert("users", [{ email: "alice", visits: 7 }, { email: "cy", visits: 1 }]).upsert("email").exec();
  await Db.insert("users", { email: "bob", visits: 99 }).upsert(["email"], []).exec();
  assert.equal(await Db.delete("users").where("visits", 0).exec(), 1);
  assert.equal(
    await values(Db.select("users").fields("email", "visits").orderBy("email")),
    "alice 7, bob 4, cy 1, jane 3",
  );
});

databaseTest("Insert splits past the parameter limit, inside one transaction", async ({ schema }) => {
  await createItems(schema);
  const rows = Array.from({ length: 35_000 }, (_, index) => ({ id: index + 1, name: `n${index}` }));
  await assert.rejects(Db.insert("item", [...rows, { id: 40_000, name: "n0" }]).exec(), UniqueViolationError);
  assert.equal(await Db.select("item").count(), 0);
  assert.deepEqual([await Db.insert("item", rows).exec(), await Db.select("item").count()], [35_000, 35_000]);
});

databaseTest("An insert without an ID follows those that gave theirs", async ({ schema, database }) => {
  await createItems(schema);
  await Db.insert("item", [{ id: 1, name: "a" }, { id: 7, name: "b" }]).exec();
  assert.equal(await Db.insert("item", { name: "c" }).execAndGetId(), 8);
  await database.query("INSERT INTO item VALUES (20, 'd'), (3, 'e')");
  assert.ok(await Db.insert("item", { name: "f" }).execAndGetId() > 20);
});

databaseTest(
  "Select.fetchAllGenerator() streams, lets its loop query, and frees its connection when left",
  async ({ schema }) => {
    await createItems(schema);
    await Db.insert("item", Array.from({ length: 2500 }, (_, index) => ({ name: `n${index}` }))).exec();
    const walk = async () => {
      let count = 0;
      for await (const { id } of Db.select("item").where("id", "<=", 2500).orderBy("id").fetchAllGenerator()) {
        assert.equal(id, ++count);
        if (id % 1000 === 1) await addItem(crypto.randomUUID());
      }
      for (let round = 0; round < 12; round++) for await (const _ of Db.select("item").fetchAllGenerator()) break;
      return count;
    };
    assert.deepEqual([await walk(), await Db.transaction(walk), (await itemNames()).length], [2500, 2500, 2506]);
    await assert.rejects(Array.fromAsync(Db.select("missing").fetchAllGenerator()), /missing/);
  },
);

databaseTest("ResultSet searches, counts, pages and iterates", async ({ schema }) => {
  await people(schema);
  const search = (text) =>
    Db.resultSet("user").field("first_name").where("id", 1).orWhere("id", ">", 1).setSearchFields([
      "first_name",
      "last_name",
      "age",
    ]).search(text).orderBy("id");
  assert.deepEqual(
    await Promise.all(["young", "YOUNG 50", "%", "_", "öZ", "\\", ""].map((text) => values(search(text)))),
    ["Bo, Di", "Di", "Cy", "Cy", "Al", "", "Al, Bo, Cy, Di"],
  );
  assert.deepEqual(await search("young").paginate(99, 1), {
    items: [{ first_name: "Di" }],
    total: 2,
    page: 2,
    pages: 2,
  });
  assert.deepEqual(await Array.fromAsync(search("cy")), [{ first_name: "Cy" }]);
});

databaseTest(
  "Where takes PostgreSQL's JSON operators, which the other engines refuse by name",
  async ({ schema, engine }) => {
    await schema.create("doc", (table) => [table.integer("id"), table.json("data")]);
    await Db.insert("doc", [{ id: 1, data: { a: 1, b: 2 } }, { id: 2, data: { c: 3 } }]).exec();
    const cases = [
      ["@>", '{"a":1}', "1"],
      ["@>", { c: 3 }, "2"],
      ["<@", { c: 3, d: 4 }, "2"],
      ["??", "a", "1"],
      ["?", "c", "2"],
      ["?|", ["a", "c"], "1, 2"],
      ["?&", ["a", "c"], ""],
    ];
    for (const [operator, value, expected] of cases) {
      const found = values(Db.select("doc").field("id").where("data", operator, value).orderBy("id"));
      if (engine === "postgres") assert.equal(await found, expected);
      else await assert.rejects(found, UnsupportedFeatureError);
    }
  },
);

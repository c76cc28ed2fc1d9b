import assert from "node:assert/strict";
import fc from "fast-check";
import { DatabaseError, Db } from "@caldera/core";
import { addItem, createItems, databaseTest, itemNames } from "../support/engines.js";
import { holds, soup } from "../support/property.js";

const hostile = soup(
  "'",
  '"',
  "`",
  "\\",
  ";",
  "--",
  "/*",
  "*/",
  "?",
  ":a",
  "$1",
  "$$",
  " OR 1=1",
  ")",
  "(",
  " ",
  ".",
  ",",
  "*",
  "name",
  "id",
  "COUNT",
  " AS ",
  "%",
);

databaseTest("No value escapes its place", async ({ schema, database }) => {
  await createItems(schema);
  await addItem("guard");
  await holds(100, hostile, async (text) => {
    const name = `x${text.replaceAll("\0", "")}`;
    await addItem(name);
    assert.deepEqual(await Db.select("item").field("name").where("name", name).fetchAll(), [{ name }]);
    assert.equal((await database.query("DELETE FROM item WHERE name = :name", { name })).rowCount, 1);
  });
  assert.deepEqual(await itemNames(), ["guard"]);
});

databaseTest("No identifier escapes its place", async ({ schema, database }) => {
  await createItems(schema);
  await addItem("guard");
  await holds(300, hostile, (text) => {
    for (
      const build of [
        (q) => q.orderBy(text),
        (q) => q.field(text),
        (q) => q.where(text, "x"),
        (q) => q.from(text),
        (q) => q.field("id", text),
        (q) => q.groupBy(text),
      ]
    ) {
      let sql;
      try {
        ({ sql } = build(Db.select("item")).toSQL());
      } catch (error) {
        assert.ok(error instanceof DatabaseError);
        continue;
      }
      assert.match(
        sql.replace(/(["`])[^"`]+\1/g, "N"),
        /^(SELECT|FROM|WHERE|(ORDER|GROUP) BY|ASC|AS|COUNT|N|\$1|[\d ,.*()=?])+$/,
      );
    }
  });
  await holds(
    15,
    hostile.filter((text) => /^[ -~]{1,40}(?<! )$/.test(text) && !/^(id|name)$/i.test(text)),
    async (text) => {
      await schema.table("item", (table) => table.string(text).default(text));
      assert.equal((await database.first("SELECT * FROM item"))[text], text);
      await schema.table("item", (table) => table.dropColumn(text));
    },
  );
  assert.deepEqual(await itemNames(), ["guard"]);
});

const DOMAINS = {
  n: [-1, 0, 1, 2, 10],
  s: ["", "a", "A", "a ", "b", "é", "10", "9"],
  b: [true, false],
  d: [0, 1, 1000, 86_400_000].map((time) => new Date(time)),
};
const ROWS = Array.from(
  { length: 60 },
  (_, id) => ({
    id,
    ...Object.fromEntries(
      Object.entries(DOMAINS).map((
        [column, values],
        at,
      ) => [column, [...values, null][(id * (at + 1) + (id >> at)) % (values.length + 1)]]),
    ),
  }),
);
const COMPARE = {
  "=": (a, b) => a >= b && a <= b,
  "!=": (a, b) => a < b || a > b,
  "<": (a, b) => a < b,
  ">=": (a, b) => a >= b,
};

/** A condition, with what SQL's three-valued logic makes of it for a row. */
const condition = fc.letrec((tie) => ({
  leaf: fc.constantFrom(...Object.keys(DOMAINS)).chain((column) => {
    const value = fc.constantFrom(...DOMAINS[column]);
    const known = (test) => (row) => row[column] === null ? null : test(row[column]);
    return fc.oneof(
      fc.tuple(fc.constantFrom(...Object.keys(COMPARE)), value).map(([operator, v]) => ({
        add: (w) => w.where(column, operator, v),
        test: known((x) => COMPARE[operator](x, v)),
      })),
      fc.array(value, { maxLength: 3 }).map((vs) => ({
        add: (w) => w.whereIn(column, vs),
        test: vs.length ? known((x) => vs.some((v) => COMPARE["="](x, v))) : () => false,
      })),
      fc.tuple(value, value).map(([low, high]) => ({
        add: (w) => w.whereBetween(column, low, high),
        test: known((x) => x >= low && x <= high),
      })),
      fc.constant({ add: (w) => w.whereNull(column), test: (row) => row[column] === null }),
    );
  }),
  any: fc.oneof(
    { maxDepth: 3 },
    tie("leaf"),
    tie("any").map((a) => ({
      add: (w) => w.whereNot(a.add),
      test: (row) => a.test(row) === null ? null : !a.test(row),
    })),
    fc.tuple(tie("any"), tie("any"), fc.boolean()).map(([a, b, isOr]) => ({
      add: (w) => w.where(a.add)[isOr ? "orWhere" : "where"](b.add),
      test: (row) =>
        [a.test(row), b.test(row)].includes(isOr) ? isOr : [a.test(row), b.test(row)].includes(null) ? null : !isOr,
    })),
  ),
})).any;

databaseTest(
  "Random conditions give the rows that a model of SQL gives, and so the same on every engine",
  async ({ schema }) => {
    await schema.create(
      "t",
      (
        table,
      ) => [
        table.integer("id"),
        table.integer("n").nullable(),
        table.string("s").nullable(),
        table.boolean("b").nullable(),
        table.datetime("d").nullable(),
      ],
    );
    await Db.insert("t", ROWS).exec();
    await holds(300, condition, async ({ add, test }) => {
      assert.deepEqual(
        await Db.select("t").where(add).orderBy("id").fetchAll(),
        ROWS.filter((row) => test(row) === true),
      );
    });
  },
);

import assert from "node:assert/strict";
import fc from "fast-check";
import {
  Database,
  Db,
  InvalidQueryError,
  MySQLAdapter,
  PostgresAdapter,
  RouteError,
  Router,
  RuleError,
  SQLiteAdapter,
  staticFiles,
  Validation,
} from "@caldera/core";
import { call, FORM, post } from "./support/http.js";
import { holds, soup } from "./support/property.js";

/** Runs `work`, which may refuse its input, but only with an error of this class. */
function mayRefuse(type, work) {
  try {
    return work();
  } catch (error) {
    assert.ok(error instanceof type, error);
  }
}

Deno.test("Any slug is taken or refused, and any path gets an answer below 500", () =>
  holds(
    500,
    soup("/", "{a}", "{b?}", "{c*}", "{", "}", "-", ".", "%", "(", "x"),
    soup("/", "%", "%2F", "%00", "..", "-", ".", "?", "x"),
    async (slug, path) => {
      const router = new Router();
      mayRefuse(RouteError, () => router.get(slug, (ctx) => ctx.params));
      assert.ok((await call(router, `/${path}`)).status < 500);
    },
  ));

Deno.test("Any value comes back through the path that route() builds for it", () => {
  const router = new Router().setDirectory("a b");
  router.get("/x+/{a}/v{b}/{c?}", (ctx) => ctx.params).setName("x");
  const value = fc.string({ unit: "grapheme", minLength: 1 }).filter((text) => !/^\.\.?$|\0/.test(text));
  return holds(300, fc.record({ a: value, b: value, c: value }, { noNullPrototype: true }), async (params) => {
    assert.deepEqual(await (await call(router, router.route("x", params))).json(), params);
  });
});

Deno.test("Router picks the route that a scan in order would", () => {
  const slug = fc.array(fc.constantFrom("a", "b", "*"), { maxLength: 3 });
  return holds(
    300,
    fc.array(slug, { maxLength: 8 }),
    fc.array(fc.constantFrom("a", "b"), { maxLength: 3 }),
    async (slugs, path) => {
      const router = new Router();
      slugs.forEach((parts, index) =>
        router.get(parts.map((part, at) => part === "*" ? `{p${at}}` : part).join("/"), () => index)
      );
      const response = await call(router, `/${path.join("/")}`);
      assert.equal(
        response.ok ? await response.json() : -1,
        slugs.findIndex((parts) =>
          parts.length === path.length && parts.every((part, at) => part === "*" || part === path[at])
        ),
      );
    },
  );
});

Deno.test("Any form is parsed or refused with 400, loses no value, and pollutes nothing", () => {
  const router = new Router();
  router.post("/", (ctx) => ctx.body());
  return holds(
    500,
    fc.array(soup("a", "[", "]", "[]", "[0]", "[1]", "[b]", "__proto__", "constructor", "=", "&", "%"), {
      maxLength: 5,
    }),
    async (names) => {
      const response = await call(
        router,
        "/",
        post(FORM, String(new URLSearchParams(names.map((name, index) => [name, `<${index}>`])))),
      );
      const text = await response.text();
      assert.ok(
        response.status === 400 ||
          names.every((name, index) => name.includes("__proto__") || text.includes(`"<${index}>"`)),
        text,
      );
      assert.deepEqual(Object.keys(Object.prototype), []);
    },
  );
});

const DATABASES = [new SQLiteAdapter({ file: ":memory:" }), new MySQLAdapter({}), new PostgresAdapter({})].map((
  adapter,
) => new Database(adapter));
const sqlText = soup(
  "'",
  '"',
  "`",
  "\\",
  "?",
  "??",
  ":a",
  "::",
  "$1",
  "$$",
  "--",
  "#",
  "/*",
  "*/",
  ";",
  "\n",
  "[",
  "]",
  " ",
);

Deno.test("Any SQL is bound or refused, and a quoted or commented ? is never a parameter", () =>
  holds(500, sqlText, (text) => {
    for (const database of DATABASES) {
      const compile = (sql, params) => Db.select().field(Db.expr(sql, params)).setAdapter(database).toSQL();
      mayRefuse(InvalidQueryError, () => compile(text, { a: 1 }));
      const literal = `'${
        (database.dialect.name === "mysql" ? text.replaceAll("\\", "\\\\") : text).replaceAll("'", "''")
      }'`;
      const around = (hole) => `${literal} /* ${text.replace(/[*/]/g, "")} */ ${hole} -- ${text.replaceAll("\n", "")}`;
      assert.deepEqual(compile(around("?"), [1]), {
        sql: `SELECT ${around(database.dialect.placeholder(1))}`,
        params: [1],
      });
    }
  }));

Deno.test("Any identifier is quoted whole or refused", () =>
  holds(500, soup("a", "é", ".", "*", " ", " AS ", "COUNT(", "DISTINCT ", ")", '"', ";", "--", "1"), (text) => {
    const sql = mayRefuse(InvalidQueryError, () => Db.select("t").field(text).setAdapter(DATABASES[2]).toSQL().sql);
    if (sql) assert.match(sql.replace(/"[^"]+"/g, "N"), /^SELECT (COUNT\((DISTINCT )?)?(N\.)*[N*]\)?( AS N)? FROM N$/);
  }));

Deno.test("Any rule string is taken or refused, and then checks any value without a crash", () => {
  const rules = soup(
    "|",
    "required",
    "min:",
    "between:",
    "regex:",
    "in:",
    "same:",
    "date",
    "email",
    "integer",
    "array",
    "after:today",
    "/",
    "[",
    "]",
    "\\",
    ",",
    "1",
  );
  return holds(
    500,
    rules,
    fc.anything({ withBigInt: true, withDate: true, withNullPrototype: true, withMap: true }),
    (text, value) => {
      const result = mayRefuse(RuleError, () => new Validation().condition("a", text))?.["~standard"].validate({
        a: value,
      });
      assert.ok(!result || "value" in result || result.issues.length > 0);
    },
  );
});

Deno.test("Any Range gives the whole file, exactly the bytes that it names, or 416", () => {
  const content = "0123456789";
  const file = {
    size: 10,
    modified: new Date(0),
    stream: (start, end) => new Blob([content.slice(start, end)]).stream(),
  };
  const router = new Router().with(staticFiles({ open: () => Promise.resolve(file) }));
  const range = fc.array(fc.constantFrom("-", ",", "0", "5", "9", "10", "9".repeat(30), "x"), { maxLength: 4 });
  return holds(500, range, async (parts) => {
    const response = await call(router, "/a.txt", { headers: { range: `bytes=${parts.join("")}` } });
    if (response.status === 416) return;
    const [, first, last] = response.status === 206
      ? /^bytes (\d)-(\d)\/10$/.exec(response.headers.get("content-range"))
      : [0, 0, 9];
    assert.deepEqual([await response.text(), Number(response.headers.get("content-length"))], [
      content.slice(first, Number(last) + 1),
      last - first + 1,
    ]);
  });
});

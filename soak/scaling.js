import { Application, Db, download, Model, Router, Validation } from "@caldera/core";

const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const request = (path, init) => new Request(`http://localhost${path}`, init);
const router = new Router(undefined, { limits: { fields: 1e6 } });
router.post("/", async (ctx) => void await ctx.body());
router.get("/{a}-{b}-{c}x", () => {});
router.get("/file", () => download(new URL(import.meta.url)));
const order = new Validation().condition("items.*.qty", "required|integer");
router.post("/order", async (ctx) => void await ctx.validate(order));
const post = (type, body, path = "/") => () =>
  router.fetch(request(path, { method: "POST", headers: { "content-type": type }, body }));
/** Work that may refuse its input, which is made before the timing starts. */
const attempt = (make, work) => (n) => {
  const input = make(n);
  return () => Promise.try(work, input).catch(() => {});
};
class Row extends Model {}

/** Each kind of work, made ready for a size. The last ones are the worst inputs that we could think of for each parser. */
const WORK = {
  "JSON body": (n) => post("application/json", JSON.stringify(many(n, (id) => ({ id, name: "x" })))),
  "form body": (n) => post("application/x-www-form-urlencoded", many(n, (id) => `a[${id}][b]=x&c=1`).join("&")),
  "multipart body": (n) =>
    post(
      "multipart/form-data; boundary=b",
      `${'--b\r\nContent-Disposition: form-data; name="a[]"\r\n\r\nx\r\n'.repeat(n / 10)}--b--\r\n`,
    ),
  "rows": (n) => async () => {
    await Db.query("CREATE TABLE IF NOT EXISTS row (id INTEGER PRIMARY KEY, name TEXT)");
    await Db.delete("row").exec();
    await Row.insert(many(n, (id) => ({ id, name: "x" }))).exec();
    await Row.fetch();
  },
  "routes": (n) => () => {
    const router = new Router();
    for (let id = 0; id < n / 10; id++) router.get(`/r${id}/{id}`, () => {}).setName(`r${id}`);
    return router.fetch(request(router.route("r1", { id: 1 })));
  },
  "validated body": (n) => post("application/json", JSON.stringify({ items: many(n, (qty) => ({ qty })) }), "/order"),
  // Alone, it does so little for each item that past some ten thousand the time is V8's, moving them to its old heap.
  "validation alone": (n) => {
    const items = many(n / 10, (qty) => ({ qty }));
    return () => order.validate({ items });
  },
  "slugs": attempt((n) => `/${"{a".repeat(n * 10)}`, (text) => new Router().get(text, () => {})),
  "paths": attempt((n) => `/${"a-".repeat(n * 10)}`, (text) => router.fetch(request(text))),
  "bracket keys": (n) => post("application/x-www-form-urlencoded", `a${"[".repeat(n * 10)}]=1`),
  "SQL placeholders": attempt((n) => `SELECT ${"'?' /* */ ?, :a ".repeat(n)}`, (text) => Db.query(text)),
  "identifiers": attempt((n) => "a.".repeat(n * 10), (text) => Db.select("t").orderBy(text)),
  "rule strings": attempt(
    (n) => `${"min:1|".repeat(n / 10)}regex:/${"[|".repeat(n * 10)}`,
    (text) => new Validation().condition("a", text),
  ),
  "ranges": (n) => {
    const headers = { range: `bytes=${"0".repeat(n * 10)}-${"1".repeat(n * 10)}-` };
    return async () => (await router.fetch(request("/file", { headers }))).body.cancel();
  },
  "rule values": attempt(
    (n) => `${"1".repeat(n * 50)}!`,
    (a) => new Validation().condition("a", "email|url|slug|numeric|date|alpha").validate({ a }),
  ),
};

/** Times each kind of work at a size and at ten times that size, and gives the ratios. */
export async function scaling({ size, rounds }) {
  await using app = new Application({ database: "sqlite::memory:" });
  const best = async (work) => {
    let least = Infinity;
    for (let round = 0; round < rounds; round++) {
      const started = performance.now();
      let calls = 0;
      for (; performance.now() - started < 30; calls++) await work();
      least = Math.min(least, (performance.now() - started) / calls);
    }
    return least;
  };
  const ratios = {};
  for (const [name, prepare] of Object.entries(WORK)) {
    ratios[name] = await app.within(async () => await best(prepare(size * 10)) / await best(prepare(size)));
  }
  return ratios;
}

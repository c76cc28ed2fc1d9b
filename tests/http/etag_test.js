import assert from "node:assert/strict";
import { compress, etag, html, json } from "@caldera/core";
import { testApp } from "../support/http.js";

function taggedApp() {
  const app = testApp().with(compress(), etag());
  app.router.get("/page/{text}", (ctx) => (ctx.cookies.set("seen", "1"), html`<p>${ctx.params.text.repeat(2000)}</p>`));
  app.router.get("/json", () => json({ a: 1 }, { headers: { "cache-control": "private, no-cache" } }));
  app.router.post("/json", () => ({ a: 1 }));
  app.router.get(
    "/own",
    () =>
      new Response(new Blob(["own"]).stream(), {
        headers: { etag: '"v,1"', "content-security-policy": "script-src 'nonce-a'" },
      }),
  );
  app.router.get(
    "/stream",
    () => new Response(new ReadableStream({ start: (controller) => controller.enqueue(new Uint8Array(1)) })),
  );
  app.router.get("/secret", () => json({}, { headers: { "cache-control": "no-store" } }));
  const ask = async (path, headers = {}, method = "GET") =>
    await app.fetch(new Request(`http://localhost${path}`, { method, headers }));
  return Object.assign(app, { ask });
}

Deno.test("etag() answers 304 for a page or JSON that the client has, with its other headers", async () => {
  await using app = taggedApp();
  const first = await app.ask("/json");
  const tag = first.headers.get("etag");
  assert.deepEqual([await first.json(), first.headers.get("content-type")?.split(";")[0]], [
    { a: 1 },
    "application/json",
  ]);
  assert.equal((await app.ask("/json", {}, "HEAD")).headers.get("etag"), tag);
  for (const held of [tag, `W/${tag}`, `"other", ${tag}`, "*"]) {
    const { status, body, headers } = await app.ask("/json", { "if-none-match": held });
    assert.deepEqual([status, body, headers.get("etag"), headers.get("cache-control")], [
      304,
      null,
      tag,
      "private, no-cache",
    ]);
  }
  assert.equal((await app.ask("/json", { "if-none-match": '"other"' })).status, 200);
  const own = await app.ask("/own", { "if-none-match": '"v", "v,1"' });
  assert.deepEqual([own.status, own.headers.get("content-security-policy")], [304, null]);
  assert.throws(() => etag({ weak: true }), /takes no options/);
});

Deno.test("etag() under compress() gives a weak tag that holds, until the page changes", async () => {
  await using app = taggedApp();
  const asked = { "accept-encoding": "gzip" };
  const first = await app.ask("/page/a", asked);
  await first.body.cancel();
  const tag = first.headers.get("etag");
  const { status, headers } = await app.ask("/page/a", { ...asked, "if-none-match": tag });
  assert.deepEqual([tag.slice(0, 2), status, headers.get("etag")], ["W/", 304, tag]);
  assert.match(`${headers.get("vary")} ${headers.get("set-cookie")}`, /accept-encoding seen=1/i);
  assert.equal((await app.ask("/page/b", { "if-none-match": tag })).status, 200);
});

Deno.test("etag() under compress() gives a 304 the Vary of its 200, in any encoding", async () => {
  await using app = taggedApp();
  app.router.get("/long", () => "x".repeat(3000));
  app.router.get("/short", () => "x");
  app.router.get("/image", () => new Response(new Uint8Array(3000), { headers: { "content-type": "image/png" } }));
  for (const path of ["/long", "/short", "/image"]) {
    for (const encoding of ["gzip", "identity"]) {
      const ask = (headers) => app.ask(path, { "accept-encoding": encoding, ...headers });
      const whole = await ask();
      await whole.bytes();
      const unchanged = await ask({ "if-none-match": whole.headers.get("etag") });
      const told = ({ headers }) => [path, encoding, headers.get("vary"), headers.get("etag")];
      assert.deepEqual([unchanged.status, told(unchanged)], [304, told(whole)]);
    }
  }
});

Deno.test("etag() leaves streams, errors, no-store and other methods alone", async () => {
  await using app = taggedApp();
  for (
    const [path, method, expected] of [["/stream", "GET", 200], ["/secret", "GET", 200], ["/none", "GET", 404], [
      "/json",
      "POST",
      200,
    ]]
  ) {
    const { status, headers, body } = await app.ask(path, { "if-none-match": "*" }, method);
    await body.cancel();
    assert.deepEqual([status, headers.get("etag")], [expected, null]);
  }
});

import assert from "node:assert/strict";
import {
  Db,
  download,
  eventStream,
  Factory,
  html,
  HttpError,
  json,
  page,
  raw,
  redirect,
  Router,
  ValidationError,
} from "@caldera/core";
import { call, testApp, text } from "../support/http.js";
import { systemTest } from "../support/needs.js";
import { folder } from "../support/system.js";

const BROWSER = { headers: { accept: "text/html,application/xhtml+xml,*/*;q=0.8" } };

Deno.test("html escapes every value, joins lists and awaits promises", async () => {
  assert.equal(
    String(html`${`<a b="c" d='e'>&`}${raw("<hr>")}${[1, html`<br>`, null, false, undefined, 0]}${{
      toString: () => "<",
    }}`),
    "&lt;a b=&quot;c&quot; d=&#39;e&#39;&gt;&amp;<hr>1<br>0&lt;",
  );
  const later = html`a${[Promise.resolve("<"), html`${Promise.resolve(raw("<"))}`]}b`;
  assert.equal(await later.render(), "a&lt;<b");
  assert.throws(() => String(later), /holds a promise/);
  const response = await page(later, 404);
  assert.deepEqual([response.status, response.headers.get("content-type")], [404, "text/html; charset=utf-8"]);
});

Deno.test("redirect() keeps a string on this site", () => {
  for (
    const target of [
      "//other.test/",
      "/\\other.test",
      "\\\\other.test",
      "/\t/other.test",
      " //other.test",
      "/a\r\nb: c",
    ]
  ) {
    assert.equal(new URL(redirect(target).headers.get("location"), "http://localhost/").host, "localhost", target);
  }
  assert.equal(redirect("/é?a=b%20c", 303).headers.get("location"), "/%C3%A9?a=b%20c");
  assert.throws(() => redirect("https://other.test/"), (error) => error.status === 400);
  assert.equal(redirect(new URL("https://other.test/")).headers.get("location"), "https://other.test/");
});

Deno.test("json() takes a status", async () => {
  const response = json({ id: 1n }, 201);
  assert.deepEqual([response.status, response.headers.get("content-type"), await response.text()], [
    201,
    "application/json",
    '{"id":1}',
  ]);
});

Deno.test("Errors render as HTML or problem JSON, and hide a server's fault", async () => {
  const app = testApp();
  app.router.get("/client", () => Promise.reject(new HttpError(403, "<No>")));
  app.router.get("/invalid", () => Promise.reject(new ValidationError({ name: ["Bad."] })));
  app.router.get("/server", () => Promise.reject(new Error("secret /srv/app")));
  app.router.get("/odd", () => Promise.reject(undefined));
  const problem = await call(app, "/invalid");
  assert.equal(problem.headers.get("content-type"), "application/problem+json");
  assert.deepEqual(await problem.json(), {
    type: "about:blank",
    title: "Unprocessable Entity",
    status: 422,
    detail: "Bad.",
    errors: { name: ["Bad."] },
  });
  assert.match(await text(app, "/client", BROWSER), /403.*&lt;No&gt;/s);
  for (const init of [BROWSER, {}]) assert.doesNotMatch(await text(app, "/server?token=x", init), /secret|file:/);
  assert.match(app.logged[0], /^GET \/server failed: Error: secret/);
  assert.equal((await call(app, "/odd")).status, 500);
});

Deno.test("onError makes an error's page, keeps its status, and may itself fail", async () => {
  const app = testApp({ onError: (error) => error.status === 404 ? html`Lost` : Promise.reject(new Error("again")) });
  app.router.post("/", () => "");
  const lost = await call(app, "/x");
  assert.deepEqual([lost.status, await lost.text(), (await call(app, "/")).status], [404, "Lost", 500]);
});

systemTest("In debug, an error page shows the stack, its source and the request's queries", async () => {
  await using app = testApp({ debug: true, database: "sqlite::memory:" });
  app.router.get("/", async () => {
    await Db.query("SELECT 'traced'");
    throw new Error("outer", { cause: new RangeError("<inner>") }); // a marker in the source
  });
  const body = await text(app, "/", BROWSER);
  for (const part of [/<mark>[^<]*a marker in the source/, /RangeError: &lt;inner&gt;/, /SELECT &#39;traced&#39;/]) {
    assert.match(body, part);
  }
});

systemTest("download() names a file safely, and serves ranges of it", async () => {
  await using home = await folder({ "a.csv": "0123456789" });
  const router = new Router();
  router.get("/{name}", (ctx) => download(home.at(ctx.params.name), { name: 'Bericht "ü"\r\n.csv' }));
  const response = await call(router, "/a.csv", { headers: { range: "bytes=-2" } });
  assert.equal(
    response.headers.get("content-disposition"),
    `attachment; filename="Bericht _____.csv"; filename*=UTF-8''Bericht%20%22%C3%BC%22%0D%0A.csv`,
  );
  assert.deepEqual([response.status, await response.text(), (await call(router, "/b.csv")).status], [206, "89", 404]);
});

Deno.test("eventStream() writes events that no data can forge, and ends its source when the client leaves", async () => {
  assert.equal(
    await eventStream(ReadableStream.from(["a\r\n\nevent: x", { event: "n", id: 1, data: { b: 1 } }])).text(),
    'data: a\ndata: \ndata: event: x\n\nevent: n\nid: 1\ndata: {"b":1}\n\n',
  );
  const ended = Promise.withResolvers();
  const reader = eventStream(async function* (signal) {
    try {
      await new Promise((resolve) => signal.onabort = resolve);
      yield "too late";
    } finally {
      ended.resolve();
    }
  }, { heartbeat: 0.01 }).body.getReader();
  assert.equal(new TextDecoder().decode((await reader.read()).value), ":\n\n");
  await reader.cancel();
  await ended.promise;
});

Deno.test("eventStream() sends no heartbeat with an interval of 0 or Infinity", async () => {
  async function* late() {
    yield await new Promise((resolve) => setTimeout(resolve, 30, "a"));
  }
  for (const heartbeat of [0, Infinity]) assert.equal(await eventStream(late, { heartbeat }).text(), "data: a\n\n");
});

Deno.test("Factory.createUploadedFile() refuses a stream, whose name it would otherwise store", () => {
  const factory = new Factory();
  assert.throws(() => factory.createUploadedFile(factory.createStream("abc")), /blob\(\)/);
});

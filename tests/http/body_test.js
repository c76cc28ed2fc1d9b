import assert from "node:assert/strict";
import { Router } from "@caldera/core";
import { call, FORM, post, text } from "../support/http.js";
import { systemTest } from "../support/needs.js";
import { folder, rawRequest, serve, sleep } from "../support/system.js";

function echo(options) {
  const router = new Router(undefined, options);
  router.any("/", (ctx) => ctx.body());
  return router;
}

async function answer(init, options) {
  const response = await call(echo(options), "/", init);
  const body = await response.json();
  return response.ok ? body : `${response.status} ${body.detail}`;
}

function multipart(...entries) {
  const body = new FormData();
  for (const entry of entries) body.append(...entry);
  return { method: "POST", body };
}

Deno.test("Context.body() parses JSON under any of its types, with a byte-order mark, and as often as asked", async () => {
  for (const type of ["Application/JSON; Charset=UTF-8", "application/vnd.api+json"]) {
    assert.deepEqual(await answer(post(type, '\ufeff{"a":"é"}')), { a: "é" });
  }
  assert.deepEqual(await answer({ headers: { "content-type": "application/json" } }), {});
  const router = new Router();
  router.post("/", async (ctx) => [await ctx.body(), await ctx.body(), await ctx.text(), await ctx.request.json()]);
  assert.equal(await text(router, "/", post("application/json", "[1]")), '[[1],[1],"[1]",[1]]');
});

Deno.test("Context.body() nests a form's keys, keeps repeats and honours its charset", async () => {
  assert.deepEqual(
    await answer(post(FORM, "c=1&c=2&c=3&a[b][]=x+y&a[b][]=%C3%A9&rows[1][n]=b&rows[0][n]=a&qty[15]=2&odd[=100%&flag")),
    {
      c: ["1", "2", "3"],
      a: { b: ["x y", "é"] },
      rows: [{ n: "a" }, { n: "b" }],
      qty: { 15: "2" },
      "odd[": "100%",
      flag: "",
    },
  );
  assert.deepEqual(await answer(post(`${FORM}; charset=ISO-8859-1`, "name=J%FCrgen")), { name: "Jürgen" });
});

Deno.test("Context.body() lets no key reach a prototype", async () => {
  assert.deepEqual(await answer(post(FORM, "__proto__[x]=1&a[__proto__][x]=1&constructor[prototype][x]=1")), {
    constructor: { prototype: { x: "1" } },
  });
  assert.deepEqual(await answer(post("application/json", '{"__proto__":{"x":1},"a":[{"\\u005f_proto__":1}]}')), {
    a: [{}],
  });
  assert.equal({}.x, undefined);
});

Deno.test("Context.body() answers malformed input with a 4xx that names the cause", async () => {
  const part = '--b\r\nContent-Disposition: form-data; name="a"; filename="a"\r\n\r\nhalf';
  const cases = [
    [post("application/json", '{"a":'), /^400 .*not valid JSON/],
    [post("application/json", new Uint8Array([34, 255, 34])), /^400 .*not valid utf-8/],
    [post(FORM, "a=%FC"), /^400 .*charset/],
    [post(FORM, "a=1&a[b]=2"), /^400 .*both as a value and as a group/],
    [post(`${FORM}; charset=nope`, "a=1"), /^415 .*unknown/],
    [post("text/xml", "<a/>"), /^415 /],
    [post(FORM, "a", { "content-encoding": "gzip" }), /^415 /],
    [post("multipart/form-data", "x"), /^400 .*Boundary/],
    [post("multipart/form-data; boundary=b", part), /^400 .*malformed/],
    [post("multipart/form-data; boundary=b", part.replace('; filename="a"', "")), /^400 .*malformed/],
    [post("multipart/form-data; boundary=b", "junk"), /^400 /],
  ];
  for (const [init, expected] of cases) assert.match(await answer(init), expected);
});

Deno.test("Context.body() names the limit that a body is past", async () => {
  const fields = (count) => Array.from({ length: count }, (_, index) => `f${index}=1`).join("&");
  assert.equal(Object.keys(await answer(post(FORM, fields(10_000)))).length, 10_000);
  assert.match(await answer(post(FORM, fields(10_001))), /^400 .*limits.fields/);
  assert.ok(Array.isArray(await answer(post("application/json", "[".repeat(32) + "]".repeat(32)))));
  assert.match(
    await answer(post("application/json", "[".repeat(100_000) + "]".repeat(100_000))),
    /^400 .*limits.depth/,
  );
  for (const depth of [32, 33, 34, 5000]) {
    assert.match(await answer(post(FORM, `a${"[b]".repeat(depth)}=1`)), /^400 .*limits.depth/);
  }
  assert.match(await answer(post(FORM, "a".repeat(10 * 1024 * 1024 + 1))), /^413 .*limits.bodySize/);
  assert.match(await answer(multipart(["a", "1"], ["b", "2"]), { limits: { fields: 1 } }), /^400 .*limits.fields/);
  assert.match(
    await answer(multipart(["a", "12345"], ["b", "12345"]), { limits: { bodySize: 8 } }),
    /^413 .*limits.bodySize/,
  );
  assert.match(
    await answer(multipart(["a", new File(["x".repeat(2000)], "a")]), { limits: { multipartSize: 1000 } }),
    /^413 .*limits.multipartSize/,
  );
  assert.throws(() => echo({ limits: { bodySize: NaN } }), /must be a number/);
});

Deno.test("Context.body() stops reading an endless body, and gives up on a silent one", async () => {
  let [pulls, isCancelled] = [0, false];
  const endless = new ReadableStream({
    pull: (controller) => (pulls++, controller.enqueue(new Uint8Array(1000))),
    cancel: () => isCancelled = true,
  });
  assert.match(await answer(post(FORM, endless), { limits: { bodySize: 5000 } }), /^413 /);
  assert.ok(isCancelled && pulls < 10);
  for (const type of [FORM, "multipart/form-data; boundary=b"]) {
    assert.match(
      await answer(post(type, new ReadableStream()), { limits: { readTimeout: 0.02 } }),
      /^408 .*limits.readTimeout/,
    );
  }
});

Deno.test("Context.body() gives a multipart form's files, and none for an unused input", async () => {
  const router = new Router();
  router.post("/", async (ctx) => {
    const { title, photos, unused } = await ctx.body();
    return [
      title,
      unused ?? null,
      await Promise.all(photos.map(async (file) => [file.name, file.type, await file.text()])),
    ];
  });
  const init = multipart(["title", "Füße"], ["photos[]", new File(["a"], "../é.png", { type: "image/png" })], [
    "photos[]",
    new File([], "empty.txt", { type: "text/plain" }),
  ], ["unused", new File([], "")]);
  assert.deepEqual(JSON.parse(await text(router, "/", init)), ["Füße", null, [["é.png", "image/png", "a"], [
    "empty.txt",
    "text/plain",
    "",
  ]]]);
});

systemTest(
  "Context.body() spools a large upload to disk, and removes it after the request, failed or not",
  async () => {
    await using home = await folder();
    const router = new Router(undefined, { uploadDirectory: home.path, limits: { multipartSize: 4_000_000 } });
    const content = "0123456789".repeat(300_000);
    router.post("/", async (ctx) => {
      const { file } = await ctx.body();
      assert.deepEqual([file instanceof File, file.size, await file.slice(-3).text(), (await home.list()).length], [
        true,
        content.length,
        "789",
        1,
      ]);
      return file;
    });
    await using server = serve(router.fetch);
    assert.equal(await (await fetch(server.url, multipart(["file", new File([content], "a.txt")]))).text(), content);
    assert.equal(
      (await call(router, "/", multipart(["a", new File([content], "a")], ["b", new File([content], "b")]))).status,
      413,
    );
    assert.deepEqual(await home.list(), []);
  },
);

systemTest("Router.fetch() answers bad requests on a socket with 4xx, and goes on serving", async () => {
  await using server = serve(echo({ limits: { readTimeout: 0.5, bodySize: 100 } }).fetch);
  const json = "POST / HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\n";
  const cases = [
    ["GET /% HTTP/1.1\r\nHost: a\r\n\r\n", 400],
    ["GET /users/%E0%A4 HTTP/1.1\r\nHost: a\r\n\r\n", 400],
    ["GET / HTTP/1.1\r\nHost: \r\n\r\n", 400],
    ["GET /x HTTP/1.1\r\nHost: a/?\r\n\r\n", 400],
    ["GET / HTTP/1.1\r\nHost: a b\r\n\r\n", 400],
    ["GET / HTTP/1.1\r\nHost: a:99999\r\n\r\n", 400],
    [`${json}Content-Length: 10\r\n\r\n{`, 408],
    [`${json}Content-Length: 101\r\n\r\n`, 413],
    [`${json}Transfer-Encoding: chunked\r\n\r\n65\r\n${"1".repeat(101)}\r\n`, 413],
    ["GET / HTTP/1.1\r\nHost: a\r\n\r\n", 200],
  ];
  for (const [bytes, code] of cases) {
    assert.match(await rawRequest(server.port, bytes), new RegExp(`^HTTP/1.1 ${code}`), bytes);
  }

  using slow = await Deno.connect({ hostname: "127.0.0.1", port: server.port });
  for (const piece of [`${json}Content-Length: 8\r\n\r\n`, ..."[123456]"]) {
    await slow.write(new TextEncoder().encode(piece)).then(() => sleep(100));
  }
  const buffer = new Uint8Array(12);
  await slow.read(buffer);
  assert.equal(new TextDecoder().decode(buffer), "HTTP/1.1 200", "a slow body that is never silent is read whole");
});

Deno.test("Context.request can be read after body(), multipart too, and still tells when its client leaves", async () => {
  const leaving = new AbortController();
  const router = new Router();
  router.post("/", async (ctx) => {
    await ctx.body();
    const form = await ctx.request.formData();
    leaving.abort();
    return [form.get("a"), form.get("f").name, await form.get("f").text(), ctx.request.signal.aborted];
  });
  router.post("/late", (ctx) => ctx.request.text().then(() => ctx.body()));
  assert.equal(
    await text(router, "/", { ...multipart(["a", "é"], ["f", new File(["x\r\n"], "é.txt")]), signal: leaving.signal }),
    '["é","é.txt","x\\r\\n",true]',
  );
  await assert.rejects(router.dispatch(new Request("http://localhost/late", post(FORM, "a"))), /already been read/);
  assert.deepEqual(await answer(post("application/json", "null")), {});
});

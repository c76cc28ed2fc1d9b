import assert from "node:assert/strict";
import { Client, ClientError, ClientTimeoutError, Cookie, CookieJar, redirect, Router } from "@caldera/core";
import { program, systemTest } from "../support/needs.js";
import { certificates, folder, freePort, serve } from "../support/system.js";

function mirror(options) {
  const router = new Router();
  router.any(
    "/echo",
    async (ctx) => ({
      method: ctx.request.method,
      headers: Object.fromEntries(ctx.request.headers),
      query: ctx.url.search,
      body: await ctx.body(),
    }),
  );
  router.post("/upload", async (ctx) => {
    const { upload, note } = await ctx.body();
    return [upload.name, upload.type, await upload.text(), note];
  });
  router.any("/go/{status}", (ctx) => {
    for (const line of ctx.query.getAll("cookie")) ctx.cookies.set(line);
    return redirect(new URL(ctx.query.get("to") ?? "/echo", ctx.url), Number(ctx.params.status));
  });
  router.get("/loop", () => redirect("/loop"));
  router.get("/big", () => new Uint8Array(300_000));
  router.get("/stall", () => new ReadableStream({ start: (controller) => controller.enqueue(new Uint8Array(10)) }));
  return serve(router.fetch, options);
}

const seen = async (pending) => await (await pending).json();

systemTest(
  "Client sends each verb with headers, fields, JSON, a body or files, and keeps no call's options",
  async () => {
    await using server = mirror();
    await using home = await folder({ "upload.md": "# Hi" });
    const client = new Client().setUserAgent("Agent/1").setReferer("https://from.example/");
    const url = `${server.url}/echo`;
    for (const verb of ["get", "post", "put", "patch", "delete", "options"]) {
      assert.equal(
        (await seen(client[verb](url))).method,
        verb.toUpperCase(),
      );
    }
    assert.equal((await client.head(url)).status, 200);
    const first = await seen(
      client.post(url, { headers: { Authorization: "Bearer x" }, fields: { foo: "bar", bar: ["baz", "qux"] } }),
    );
    assert.deepEqual([first.body, first.headers.authorization, first.headers["user-agent"], first.headers.referer], [
      { foo: "bar", bar: ["baz", "qux"] },
      "Bearer x",
      "Agent/1",
      "https://from.example/",
    ]);
    const second = await seen(client.post(url, { json: { id: 42 } }));
    assert.deepEqual([second.body, second.headers.authorization], [{ id: 42 }, undefined]);
    assert.deepEqual(
      (await seen(client.put(url, { body: "[1]", headers: { "content-type": "application/json" } }))).body,
      [1],
    );
    assert.equal((await seen(client.get(`${url}?a=1`, { fields: { b: "x y" } }))).query, "?a=1&b=x+y");
    assert.deepEqual(
      await seen(
        client.post(`${server.url}/upload`, { files: { upload: home.at("upload.md") }, fields: { note: "n" } }),
      ),
      ["upload.md", "text/markdown", "# Hi", "n"],
    );
    assert.equal((await client.sendRequest(new Request(`${server.url}/missing`))).status, 404);
    await assert.rejects(client.post(url, { json: 1, body: "x" }), /one body/);
  },
);

systemTest("Client follows redirects with their cookies, and keeps credentials from another origin", async () => {
  await using server = mirror();
  await using other = mirror();
  const jar = new CookieJar().set(new Cookie("own", "1"));
  const client = new Client().setCookieJar(jar);
  const headers = { "authorization": "secret", "x-api-key": "secret" };
  const cookies = new URLSearchParams([["cookie", "a=1"], ["cookie", "deep=1; Path=/deep"], [
    "cookie",
    "foreign=1; Domain=other.test",
  ]]);
  const hop = await seen(client.post(`${server.url}/go/302?${cookies}`, { json: { a: 1 }, headers }));
  assert.deepEqual([hop.method, hop.headers.cookie, hop.headers.authorization, jar.get("a"), jar.has("foreign")], [
    "GET",
    "own=1; a=1",
    "secret",
    "1",
    false,
  ]);
  jar.delete("a");
  const away = await seen(client.post(`${server.url}/go/307?to=${other.url}/echo`, { json: { a: 1 }, headers }));
  assert.deepEqual(
    [away.method, away.body, away.headers.authorization, away.headers["x-api-key"], away.headers.cookie],
    ["POST", { a: 1 }, undefined, undefined, "own=1"],
  );
  assert.equal((await client.get(`${server.url}/go/301`)).url, `${server.url}/echo`);
  await assert.rejects(client.get(`${server.url}/loop`), /more than 20 times/);
  await assert.rejects(client.get(`${server.url}/go/302?to=data:,x`), /not an http/);
  assert.equal((await client.setRedirect(false).get(`${server.url}/loop`)).status, 302);
});

systemTest("Client downloads with progress, and a failed download leaves the old file whole", async () => {
  await using server = mirror();
  await using home = await folder({ file: "old" });
  const client = new Client().setTimeout(0.3);
  await assert.rejects(client.get(`${server.url}/stall`, { download: home.at("file") }), ClientTimeoutError);
  await assert.rejects(client.get(`${server.url}/stall`), ClientTimeoutError);
  client.setTimeout(30);
  assert.equal((await client.get(`${server.url}/missing`, { download: home.at("file") })).status, 404);
  assert.deepEqual([await Deno.readTextFile(home.at("file")), await home.list()], ["old", ["file"]]);
  let last;
  await client.get(`${server.url}/big`, { download: home.at("file"), progress: (...counts) => last = counts });
  assert.deepEqual([last, (await Deno.stat(home.at("file"))).size], [[300_000, 300_000], 300_000]);
  await assert.rejects(client.setMaxResponseSize(1000).get(`${server.url}/big`), /over 1000 bytes/);
  await assert.rejects(
    client.get(`http://127.0.0.1:${freePort()}/?key=secret`),
    (error) => error instanceof ClientError && !error.message.includes("secret"),
  );
});

systemTest("Client.setCertificateBundle() trusts a private authority", async () => {
  await using home = await folder();
  const { cert, key } = await certificates(home);
  await using server = mirror({ cert, key });
  await using client = new Client();
  await assert.rejects(client.get(`${server.url}/echo`), /certificate/i);
  assert.equal((await client.setCertificateBundle(home.at("ca.pem")).get(`${server.url}/echo`)).status, 200);
}, program("openssl"));

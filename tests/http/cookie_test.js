import assert from "node:assert/strict";
import { Cookie, CookieJar, HttpError, Router } from "@caldera/core";
import { call, text } from "../support/http.js";

Deno.test("Cookie starts with safe attributes, and each with…() gives a copy", () => {
  const plain = new Cookie("Test");
  const full = plain.withValue("a; b").withExpiration(1924444800).withPath("/x").withHttpOnly(false).withSecureOnly(
    true,
  ).withDomain("localhost");
  assert.equal(String(plain), "Test=; Path=/; HttpOnly; SameSite=Lax");
  assert.equal(
    String(full),
    "Test=a%3B%20b; Domain=localhost; Path=/x; Expires=Wed, 25 Dec 2030 16:00:00 GMT; Secure; SameSite=Lax",
  );
  assert.throws(() => String(new Cookie("a\r\nb")), /cannot be sent/);
  assert.throws(() => new CookieJar().set("big", "x".repeat(4096)), /browsers keep 4096/);
});

Deno.test("Cookie.add() and remove() go out beside the handler's own cookie, and after a throw", async () => {
  const router = new Router().with((_, next) => (new Cookie("a", "1").add(), next()));
  router.get("/own", () => new Response("", { headers: { "set-cookie": "b=2" } }));
  router.get("/throw", () => {
    new Cookie("old").remove();
    throw new HttpError(400);
  });
  const names = async (path) =>
    (await call(router, path)).headers.getSetCookie().map((line) => line.split("; ", 2).join("; "));
  assert.deepEqual(await names("/own"), ["b=2", "a=1; Path=/"]);
  assert.deepEqual(await names("/throw"), ["a=1; Path=/", "old=; Max-Age=0"]);
});

Deno.test("Cookie.add() works on a bare router, in a sync or an async handler", async () => {
  const router = new Router();
  router.get("/sync", () => new Cookie("a", "1").add());
  router.get("/async", async () => (await null, new Cookie("a", "1").add()));
  for (const path of ["/sync", "/async"]) assert.match((await call(router, path)).headers.get("set-cookie"), /^a=1/);
});

Deno.test("CookieJar skips bad pairs, and has, gets, sets and deletes", async () => {
  const router = new Router();
  router.get("/", (ctx) => ctx.cookies.all());
  assert.equal(await text(router, "/", { headers: { cookie: "" } }), "{}");
  assert.equal(await text(router, "/", { headers: { cookie: "=x; junk; ok=1; bad=%E0" } }), '{"ok":"1","bad":"%E0"}');
  const jar = new CookieJar().set("Test=4d79; Expires=Wed, 25 Dec 2030 16:00:00 GMT").set(new Cookie("b", "2"));
  assert.deepEqual([jar.get("Test"), jar.has("b"), jar.has("constructor"), jar.delete("Test").has("Test")], [
    "4d79",
    true,
    false,
    false,
  ]);
});

Deno.test("CookieJar.getSigned() takes old keys, and reads a bad signature as absent", () => {
  const [older, newer] = ["a", "b"].map((letter) => letter.repeat(32));
  const [pair] = new CookieJar("", [older]).setSigned("user", "4.2").drain()[0].split(";");
  assert.equal(new CookieJar(pair, [newer, older]).getSigned("user"), "4.2");
  assert.equal(new CookieJar(pair, [newer]).getSigned("user"), undefined);
  assert.equal(new CookieJar(pair.replace("4.2", "4.3"), [older]).getSigned("user"), undefined);
  assert.equal(new CookieJar(pair.replace("user", "admin"), [older]).getSigned("admin"), undefined);
  assert.throws(() => new CookieJar().setSigned("a", "b"), /need a key/);
  assert.throws(() => new Router(undefined, { keys: ["short"] }), /32 characters/);
});

import assert from "node:assert/strict";
import {
  Db,
  DbSessionStore,
  eventStream,
  KvSessionStore,
  MemorySessionStore,
  Router,
  Session,
  session,
  SessionError,
} from "@caldera/core";
import { call, testApp } from "../support/http.js";
import { sessionApp } from "../support/sessions.js";
import { altered } from "../support/stores.js";
import { sleep } from "../support/system.js";

const memoryApp = (options) => sessionApp({ store: new MemorySessionStore(), ...options });

Deno.test("Session sets, adds, gets and deletes, and saves a change made in place", async () => {
  const { visit } = memoryApp();
  await visit(async () => {
    assert.deepEqual([Session.hasStarted(), await Session.start() === await Session.start(), Session.get("userId")], [
      true,
      true,
      undefined,
    ]);
    Session.set("userId", 42);
    assert.deepEqual([Session.add("userId", 1), Session.add("zero", 0), Session.has("zero")], [false, true, true]);
    Session.getOrSet("cart", () => []).push("a");
    assert.equal(await Session.getOrSet("late", () => Promise.resolve(1)), 1);
    assert.throws(() => Session.set("code", () => {}), /cannot keep "code"/);
  });
  await visit(() => [Session.getOrSet("cart", () => []).push("b"), Session.delete("zero")]);
  assert.deepEqual(await visit(() => Session.all()), { userId: 42, cart: ["a", "b"], late: 1 });
});

Deno.test("Session.close() saves and seals, and destroy() ends the session and its cookie", async () => {
  const { visit, client } = memoryApp();
  await visit(async () => {
    Session.set("a", 1);
    await Session.close();
    assert.deepEqual([Session.isClosed(), Session.get("a")], [true, 1]);
    assert.throws(() => Session.set("b", 2), SessionError);
  });
  assert.equal(await visit(() => Session.get("a")), 1);
  assert.equal(await visit(() => Session.destroy().then(Session.hasStarted)), false);
  assert.deepEqual([client.cookies.has("caldera"), await visit(() => Session.all())], [false, {}]);
  await testApp().within(() => assert.throws(() => Session.get("a"), /Session.start/));
});

Deno.test("Session never adopts a client's unknown ID, adopts one from code, and stores only its hash", async () => {
  const store = new MemorySessionStore();
  const written = [];
  const { app, visit } = sessionApp({
    store: altered(store, { write: (...args) => (written.push(args[0] + args[1]), store.write(...args)) }),
  });
  assert.notEqual(await visit(() => Session.id(), { headers: { cookie: "caldera=planted" } }), "planted");
  await app.within(async () => (await Session.start("custom-session-id")).set("a", 1));
  assert.equal(await app.within(async () => (await Session.start("custom-session-id", { create: false })).get("a")), 1);
  assert.notEqual(await app.within(async () => (await Session.start("unknown", { create: false })).id()), "unknown");
  assert.doesNotMatch(written.join(), /custom-session-id/);
});

Deno.test("Session.regenerate() keeps the values under a new ID, and ends the old one", async () => {
  const { app, visit } = memoryApp();
  const old = await visit(() => (Session.set("a", 1), Session.id()));
  await visit(() => Session.regenerate());
  assert.deepEqual(await visit(() => [Session.get("a"), Session.id() === old]), [1, false]);
  assert.equal(
    await visit(() => Session.has("a"), { headers: { cookie: `caldera=${old}` }, from: app.client() }),
    false,
  );
});

Deno.test("Session cookies take every option, and are secure over HTTPS", async () => {
  const line = async (options, origin) => {
    const { app, visit } = memoryApp(options);
    await visit(() => Session.set("a", 1), { from: app.client({ origin }) });
    return visit.response.headers.get("set-cookie").replace(/=[\w-]{43}/, "=ID");
  };
  assert.equal(await line(), "caldera=ID; Path=/; HttpOnly; SameSite=Lax");
  assert.equal(await line({}, "https://app.example"), "caldera=ID; Path=/; HttpOnly; Secure; SameSite=Lax");
  const options = {
    sessionName: "koldy",
    cookieLife: 60,
    cookiePath: "/a",
    cookieDomain: "app.example",
    cookieSecure: true,
    httpOnly: false,
    cookieSameSite: "Strict",
  };
  assert.equal(await line(options), "koldy=ID; Max-Age=60; Domain=app.example; Path=/a; Secure; SameSite=Strict");
  assert.deepEqual(
    await memoryApp(options).visit(() => [Session.getConfig().sessionName, Session.getConfig().idleTimeout]),
    ["koldy", 7200],
  );
  for (const bad of [{ cookie_life: 1 }, { idleTimeout: NaN }, { sessionName: "a b" }]) {
    assert.throws(() => memoryApp(bad));
  }
});

Deno.test("session() gives a bare router sessions by header, with no cookie", async () => {
  const router = new Router().with(session({ store: new MemorySessionStore(), transport: { type: "header" } }));
  router.get("/", async () => (await Session.start(), Session.set("n", (Session.get("n") ?? 0) + 1), Session.get("n")));
  const id = (await call(router, "/")).headers.get("x-session");
  const again = await call(router, "/", { headers: { "X-SESSION": id } });
  assert.deepEqual([await again.json(), again.headers.get("x-session"), again.headers.get("set-cookie")], [
    2,
    id,
    null,
  ]);
  assert.equal(await (await call(router, "/", { headers: { cookie: `caldera=${id}` } })).json(), 1);
});

Deno.test("Session touches no store unless started, and writes only what changed", async () => {
  const store = new MemorySessionStore();
  const calls = [];
  const spy = (name) => (...args) => (calls.push(name), store[name](...args));
  const { app, client, visit } = sessionApp({ store: altered(store, { read: spy("read"), write: spy("write") }) });
  app.router.get("/plain/page", () => "");
  await visit(() => Session.get("a"));
  await visit(() => Session.set("a", { b: 1 }));
  await client.get("/plain/page");
  await visit(() => Session.set("a", Session.get("a")));
  assert.deepEqual(calls, ["write", "read"]);
});

Deno.test("Session use puts off the idle timeout, but not the absolute one", async () => {
  const { visit } = memoryApp({ idleTimeout: 2, absoluteTimeout: 3.2 });
  await visit(() => Session.set("a", 1));
  const seen = [];
  for (const pause of [1100, 1100, 1100]) seen.push(await sleep(pause).then(() => visit(() => Session.has("a"))));
  assert.deepEqual(seen, [true, true, false]);
});

Deno.test("A store that is down gives 503, on reading and on writing", async () => {
  const down = () => Promise.reject(new Error("down"));
  const { visit } = sessionApp({ store: altered(new MemorySessionStore(), { read: down, write: down }) });
  await assert.rejects(visit(() => {}, { headers: { cookie: "caldera=x" } }), /503/);
  await assert.rejects(visit(() => Session.set("a", 1)), /503/);
});

Deno.test("A session in the database is saved although its request left a transaction open", async () => {
  await using app = testApp({ database: "sqlite::memory:", session: { store: new DbSessionStore() } });
  app.router.get("/", async () => {
    (await Session.start()).set("n", (Session.get("n") ?? 0) + 1);
    await Db.beginTransaction();
    return Session.get("n");
  });
  const client = app.client();
  assert.deepEqual([await (await client.get("/")).json(), await (await client.get("/")).json()], [1, 2]);
  assert.match(app.logged[0], /left open/);
});

Deno.test("Session.regenerate() leaves the old session whole if the new one cannot be saved", async () => {
  const { visit } = sessionApp({ store: new KvSessionStore({ path: ":memory:" }) });
  await visit(() => Session.set("cart", 1));
  await assert.rejects(visit(() => Session.regenerate().then(() => Session.set("big", "x".repeat(70_000)))));
  assert.deepEqual(await visit(() => Session.all()), { cart: 1 });
});

Deno.test("Session.flash() after destroy() goes into a new session", async () => {
  const { visit } = memoryApp();
  await visit(() => Session.set("userId", 1));
  await visit(() => Session.regenerate().then(Session.destroy).then(() => Session.flash("notice", "Bye")));
  assert.deepEqual(await visit(() => [Session.all(), Session.getFlash("notice")]), [{}, "Bye"]);
});

Deno.test("Session can be read in an event stream, and refuses a write that could not be saved", async () => {
  const { app, client, visit } = memoryApp();
  await visit(() => Session.set("name", "Ada"));
  app.router.get("/events/all", () =>
    eventStream(async function* () {
      yield (await Session.start()).get("name");
      Session.set("late", 1);
    }));
  assert.equal(await (await client.get("/events/all")).text(), "data: Ada\n\n");
  assert.match(app.logged[0], /session is closed/);
});

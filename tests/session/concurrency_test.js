import assert from "node:assert/strict";
import { rateLimit, Session } from "@caldera/core";
import { testApp } from "../support/http.js";
import { sessionApp } from "../support/sessions.js";
import { altered, storeTest } from "../support/stores.js";
import { sleep } from "../support/system.js";

storeTest("Overlapping requests lose none of each other's keys, across two applications", async (store) => {
  const [first, second] = [sessionApp({ store }), sessionApp({ store })];
  const headers = { cookie: `caldera=${await first.visit(() => (Session.set("gone", 1), Session.id()))}` };
  const all = Promise.withResolvers();
  let loaded = 0;
  await Promise.all(Array.from({ length: 20 }, (_, index) => {
    const { app, visit } = index % 2 ? first : second;
    return visit(async () => {
      if (++loaded === 20) all.resolve();
      await all.promise;
      if (index === 0) Session.delete("gone");
      Session.set(`k${index}`, index);
    }, { headers, from: app.client() });
  }));
  assert.deepEqual(await first.visit(() => Object.values(Session.all()).sort((a, b) => a - b)), [...Array(20).keys()]);
});

storeTest("Session.destroy() is not undone by a slower request, even one that regenerates", async (store) => {
  for (const ending of [() => {}, () => Session.regenerate()]) {
    const { app, visit } = sessionApp({ store });
    const headers = { cookie: `caldera=${await visit(() => (Session.set("userId", 1), Session.id()))}` };
    const [loaded, loggedOut] = [Promise.withResolvers(), Promise.withResolvers()];
    const slow = visit(async () => {
      loaded.resolve(Session.get("userId"));
      await loggedOut.promise;
      Session.set("late", true);
      await ending();
    });
    await loaded.promise;
    await visit(() => Session.destroy());
    loggedOut.resolve();
    await slow;
    assert.deepEqual([
      await visit(() => Session.has("userId")),
      await visit(() => Session.all(), { headers, from: app.client() }),
    ], [false, {}]);
  }
});

storeTest("A response waits for a slow store, so the next request is logged in", async (store) => {
  const { visit } = sessionApp({
    store: altered(store, { write: (...args) => sleep(200).then(() => store.write(...args)) }),
  });
  await visit(() => Session.set("userId", 1));
  assert.equal(await visit(() => Session.get("userId")), 1);
});

storeTest("rateLimit() lets exactly its limit through, across two applications", async (store) => {
  const apps = [1, 2].map(() => testApp().with(rateLimit({ name: "shared", limit: 10, store })));
  for (const app of apps) app.router.get("/", () => "ok");
  const responses = await Promise.all(Array.from({ length: 40 }, (_, index) => apps[index % 2].client().get("/")));
  const refused = responses.filter(({ status }) => status === 429);
  assert.deepEqual([responses.filter(({ ok }) => ok).length, refused.length], [10, 30]);
  assert.ok(refused.every(({ headers }) => headers.get("retry-after") >= 1 && headers.get("retry-after") <= 60));
  assert.equal((await apps[0].client({ ip: "192.0.2.1" }).get("/")).headers.get("ratelimit-remaining"), "9");
});

Deno.test("rateLimit() starts a new window, and counts an IPv6 network as one client", async () => {
  const app = testApp().with(rateLimit({ limit: 1, window: 1 }));
  app.router.get("/", () => "ok");
  const from = async (ip) => (await app.client({ ip }).get("/")).status;
  assert.deepEqual([await from("2001:db8::1"), await from("2001:db8:0:0:5::2"), await from("2001:db8:0:1::1")], [
    200,
    429,
    200,
  ]);
  await sleep(1100);
  assert.equal(await from("2001:db8::1"), 200);
});

storeTest("A request that left before a login does not replace the new session", async (store) => {
  const { visit } = sessionApp({ store });
  const old = await visit(() => (Session.set("cart", 1), Session.id()));
  await visit(() => Session.regenerate().then(() => Session.set("userId", 1)));
  assert.deepEqual(
    await visit(() => (Session.set("seen", 1), Session.all()), { headers: { cookie: `caldera=${old}` } }),
    { seen: 1 },
  );
  assert.deepEqual(await visit(() => Session.all()), { cart: 1, userId: 1 });
});

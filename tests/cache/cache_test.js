import assert from "node:assert/strict";
import {
  Cache,
  CacheError,
  Database,
  DbCacheStore,
  KvCacheStore,
  LockError,
  MemoryCacheStore,
  RedisCacheStore,
} from "@caldera/core";
import { testApp } from "../support/http.js";
import { systemTest } from "../support/needs.js";
import { ownService, PROGRAMS } from "../support/services.js";
import { deno, folder, script, sleep, startServer, until } from "../support/system.js";

async function withCache(store, work) {
  await using app = testApp({ cache: { store } });
  await app.within(() => work(app));
}

Deno.test("The cache refuses bad keys, values and options by name", () =>
  withCache(undefined, async () => {
    const refusals = [
      ...[undefined, "", 7, ["a"]].map((key) => [() => Cache.get(key), /key of the cache must be some text/]),
      [() => Cache.set("user", { model: new (class User {})() }), /cannot keep "user"\.model/],
      [() => Cache.remember("user", {}, () => () => {}), /cannot keep "user"/],
      ...[-1, NaN, "60", null].map((ttl) => [() => Cache.set("a", 1, { ttl }), /ttl must be seconds/]),
      [() => Cache.set("a", 1, 60), /takes its options as an object/],
      [() => Cache.set("a", 1, { stale: 5 }), /no option "stale"/],
      [() => Cache.set("a", 1, { tags: "posts" }), /tags must be a list/],
      [() => Cache.set("a", 1, { tags: [""] }), /A tag must be some text/],
      [() => Cache.remember("a", () => 1), /options and then a function/],
      [() => Cache.lock("a", { wait: -1 }, () => {}), /wait must be seconds/],
      [() => Cache.clear("posts"), /takes no tag or key/],
      [() => Cache.decrement("a", "1"), /changes by a number/],
    ];
    for (const [call, message] of refusals) await assert.rejects(call(), message);
    assert.equal(await Cache.remember("user", {}, () => "plain"), "plain");
    assert.throws(() => testApp({ cache: { store: "redis" } }), /must be an instance/);
  }));

Deno.test("MemoryCacheStore stays within its size, dropping what was used longest ago and no lock", () =>
  withCache(new MemoryCacheStore({ maxSize: 100_000 }), () =>
    Cache.lock("lock", {}, async () => {
      await Cache.set("used", "often");
      for (let index = 0; index < 500; index++) {
        await Cache.set(`k${index}`, "x".repeat(1000)).then(() => Cache.get("used"));
      }
      const kept = await Promise.all(Array.from({ length: 500 }, (_, index) => Cache.has(`k${index}`)));
      assert.ok(kept.indexOf(true) >= 450 && kept.indexOf(true) < 470 && kept[499]);
      await Cache.set("k499", "x".repeat(100_000));
      assert.deepEqual([await Cache.has("k499"), await Cache.get("used")], [false, "often"]);
      await assert.rejects(Cache.lock("lock", {}, () => {}), LockError);
    })));

Deno.test("A value over Deno KV's size is refused by set(), and only logged by remember()", () =>
  withCache(new KvCacheStore({ path: ":memory:" }), async (app) => {
    const large = "x".repeat(70_000);
    await assert.rejects(
      Cache.set("page", large),
      (error) => error instanceof CacheError && /page is over .* 64 KiB/.test(error.message),
    );
    assert.equal(await Cache.remember("page", {}, () => large), large);
    assert.deepEqual([await Cache.remember("page", {}, () => "small"), app.logged.length], ["small", 1]);
  }));

Deno.test("A store gets a key as it is only if that is up to 190 visible ASCII characters", async () => {
  const asked = [];
  const [plain, hashed] = [["!", "~", "a".repeat(190)], [" ", "a\x7f", "a\n", "é", "a".repeat(191)]];
  await withCache(Object.assign(new MemoryCacheStore(), { read: ([key]) => (asked.push(key), []) }), async () => {
    for (const name of [...plain, ...hashed]) await Cache.get(name);
  });
  assert.deepEqual(asked.map((key) => key.replace(/^v:#[\da-f]{64}$/, "hashed")), [
    ...plain.map((name) => `v:=${name}`),
    ...hashed.map(() => "hashed"),
  ]);
});

Deno.test("An entry that is damaged, or of a later format, is a miss", async () => {
  const store = new MemoryCacheStore();
  await withCache(store, async () => {
    const heads = [
      "2 value Infinity a ",
      "1 value  a ",
      "1 value 99999999999999x a ",
      "1 value Infinity a 7",
      "1 value Infinity a [[",
    ];
    for (const text of ["junk", "1 value junk", "1 value Infinity a \n[[[", ...heads.map((head) => `${head}\nj1`)]) {
      await store.write("v:=key", text, 60);
      assert.deepEqual([await Cache.get("key"), await Cache.remember("key", {}, () => 5), await Cache.get("key")], [
        undefined,
        5,
        5,
      ]);
    }
  });
});

Deno.test("A store whose read() throws at once is left out, as one that rejects is", async () => {
  const read = () => assert.fail("Broken");
  await withCache(Object.assign(new MemoryCacheStore(), { read }), async (app) => {
    assert.deepEqual([await Cache.get("key"), await Cache.remember("key", {}, () => 5)], [undefined, 5]);
    await assert.rejects(Cache.remember("key", {}, () => assert.fail("Mine")), /Mine/);
    assert.equal(app.logged.length, 1);
  });
});

Deno.test("A store that answers late and in vain is left alone for a while", async () => {
  let reads = 0;
  const read = () => (reads++, sleep(1100).then(() => Promise.reject(new Error("Timeout"))));
  await withCache(Object.assign(new MemoryCacheStore(), { read }), async () => {
    for (const value of [1, 2, 3]) assert.equal(await Cache.remember("key", {}, () => value), value);
    assert.equal(reads, 1);
  });
});

for (const kind of ["redis", "postgres"]) {
  systemTest(
    `While the store is down, remember() computes once and logs, and a lock is refused [${kind}]`,
    async () => {
      await using service = await ownService(kind);
      await using owner = testApp(kind === "redis" ? {} : { database: service.url });
      const store = kind === "redis"
        ? new RedisCacheStore({ url: service.url })
        : new DbCacheStore({ adapter: owner.container.get(Database) });
      await withCache(store, async (app) => {
        await Cache.set("key", "stored");
        await service.stop();
        let count = 0;
        const ask = () => Cache.remember("key", {}, () => sleep(300).then(() => ++count));
        assert.deepEqual([await Promise.all([ask(), ask(), ask()]), await Cache.get("key")], [[1, 1, 1], undefined]);
        assert.equal(app.logged.length, 1);
        await assert.rejects(Cache.lock("lock", { wait: 60 }, assert.fail), { name: "LockError", status: 503 });
        await assert.rejects(Cache.delete("key"), { name: "CacheStoreError", status: 503 });
        assert.deepEqual(await (await app.health()).json(), {
          status: "degraded",
          checks: { session: "up", cache: "down" },
        });
        await service.start();
        await until(async () => await Cache.get("key") === "stored");
      });
    },
    PROGRAMS[kind],
  );
}

const main = (store) =>
  `import * as caldera from "@caldera/core";
  const { Application, Cache } = caldera;
  const app = new Application({ database: "sqlite:app.db", cache: { store: new caldera.${store}() } });
  app.router.get("/count", async () => String(await Cache.increment("count")));
  app.router.get("/{key}", (ctx) => Cache.remember(ctx.params.key, { tags: [ctx.params.key] }, () => crypto.randomUUID()));
  await app.run();`;

systemTest("cache-clear removes a key, a tag or all from a running server's cache", async () => {
  await using home = await folder({ "main.js": main("DbCacheStore"), "memory.js": main("MemoryCacheStore") });
  const options = { cwd: home.path };
  await using server = await startServer(script("main.js"), options);
  const read = () =>
    Promise.all(["a", "b"].map((key) => fetch(`${server.url}/${key}`).then((response) => response.text())));
  for (const [args, kept] of [[["a"], [false, true]], [["--tag", "b"], [true, false]], [[], [false, false]]]) {
    const before = await read();
    assert.equal((await deno(script("main.js", "cache-clear", ...args), options)).code, 0);
    assert.deepEqual((await read()).map((value, index) => value === before[index]), kept);
  }
  const { code, output } = await deno(script("memory.js", "cache-clear"), options);
  assert.deepEqual([code, /each process's memory/.test(output)], [1, true]);
});

systemTest(
  "The threads of serve --workers share the default KV database, and are warned of a cache in memory",
  async () => {
    await using home = await folder({ "kv.js": main("KvCacheStore"), "memory.js": main("MemoryCacheStore") });
    const serve = (name) =>
      startServer(
        script(name, "serve", "--workers", "3").toSpliced(
          1,
          0,
          "--unstable-net",
          "--location",
          `https://${crypto.randomUUID()}.test`,
        ),
        { cwd: home.path },
      );
    const count = (server) =>
      fetch(`${server.url}/count`, { headers: { connection: "close" } }).then((response) => response.text());
    await using shared = await serve("kv.js");
    assert.equal(new Set(await Promise.all(Array.from({ length: 30 }, () => count(shared)))).size, 30);
    await using apart = await serve("memory.js");
    await count(apart);
    await until(() => /The cache, with its locks, is kept in memory/.test(apart.output));
    assert.doesNotMatch(shared.output, /The cache/);
  },
);

import assert from "node:assert/strict";
import { FileSessionStore, KvSessionStore, RedisSessionStore, Session } from "@caldera/core";
import { systemTest } from "../support/needs.js";
import { ownService, PROGRAMS } from "../support/services.js";
import { sessionApp } from "../support/sessions.js";
import { storeTest } from "../support/stores.js";
import { deno, folder, ROOT, sleep } from "../support/system.js";

const [A, B] = ["a", "b"].map((digit) => digit.repeat(64));
const soon = (milliseconds = 60_000) => Date.now() + milliseconds;

storeTest("A store writes only over the data that was expected", async (store) => {
  assert.deepEqual([
    await store.read(A),
    await store.write(A, "1", soon(), "0"),
    await store.write(A, "ü😀\n", soon(), undefined),
  ], [undefined, false, true]);
  assert.deepEqual([
    await store.write(A, "2", soon(), undefined),
    await store.write(A, "2", soon(), "Ü😀\n"),
    await store.read(A),
  ], [false, false, "ü😀\n"]);
  const wins = await Promise.all(
    Array.from({ length: 10 }, (_, index) => store.write(A, `w${index}`, soon(), "ü😀\n")),
  );
  assert.deepEqual([wins.filter(Boolean).length, await store.read(A)], [1, `w${wins.indexOf(true)}`]);
  for (const _ of [1, 2]) await store.delete(A);
  assert.equal(await store.read(A), undefined);
});

storeTest("A store treats what has expired as missing, and prunes only that", async (store) => {
  await store.write(A, "old", soon(50), undefined);
  await store.write(B, "new", soon(), undefined);
  await sleep(100);
  assert.deepEqual([
    await store.read(A),
    await store.write(A, "x", soon(), "old"),
    await store.write(A, "again", soon(1), undefined),
  ], [undefined, false, true]);
  await sleep(10);
  await store.prune();
  assert.deepEqual([await store.read(A), await store.read(B)], [undefined, "new"]);
});

storeTest("A session gives back Dates, Maps, bigints and bytes", async (store) => {
  const { visit } = sessionApp({ store });
  const value = {
    at: new Date(5),
    map: new Map([[1n, new Set(["\0\ud800"])]]),
    big: 2n ** 70n,
    bytes: new Uint8Array([0, 255]),
    none: null,
  };
  await visit(() => Session.set("__proto__", value));
  assert.deepEqual(await visit(() => Session.get("__proto__")), value);
});

storeTest("A session past 64 KiB is stored whole or refused, and never cut", async (store, kind) => {
  const { visit } = sessionApp({ store });
  await visit(() => Session.set("text", "small"));
  const saving = visit(() => Session.set("text", "x".repeat(70_000)));
  await (/kv/i.test(kind) ? assert.rejects(saving, /500 .*64 KiB/) : saving);
  assert.equal(await visit(() => Session.get("text").length), /kv/i.test(kind) ? 5 : 70_000);
});

storeTest("A session of one second has expired at one and a half", async (store) => {
  const { visit } = sessionApp({ store, idleTimeout: 1 });
  await visit(() => Session.set("a", 1));
  await sleep(1500);
  assert.equal(await visit(() => Session.has("a")), false);
});

storeTest("A flashed message shows exactly once, with other requests in between", async (store) => {
  const { visit } = sessionApp({ store });
  await visit(() => Session.flash("notice", "Saved"));
  await visit(() => Session.set("asset", "fetched"));
  assert.deepEqual(await visit(() => [Session.getFlash("notice"), Session.getFlash("notice")]), ["Saved", "Saved"]);
  assert.equal(await visit(() => Session.getFlash("notice")), undefined);
});

systemTest("FileSessionStore shows no reader a partial file, and prunes session files only", async () => {
  await using home = await folder({ "notes.txt": "0\nmine", [`${B}.session.part`]: "left by a crash" });
  const [store, other] = [1, 2].map(() => new FileSessionStore({ directory: home.path }));
  await store.write(A, "0".repeat(200_000), soon(), undefined);
  await Promise.all(Array.from({ length: 50 }, async (_, index) => {
    const data = await store.read(A);
    assert.equal(data, data[0].repeat(200_000));
    await (index % 2 ? store : other).write(A, String(index % 10).repeat(200_000), soon(), data);
  }));
  await store.write(B, "x", soon(-1), undefined);
  await store.prune();
  assert.deepEqual((await home.list()).filter((name) => name[0] !== "."), [`${A}.session`, "notes.txt"]);
  assert.equal((await Deno.stat(home.at(`${A}.session`))).mode & 0o077, 0);
  await assert.rejects(store.read("../notes"), /hexadecimal/);
});

systemTest("RedisSessionStore gives 503 while Redis is down, and works again after its restart", async () => {
  await using redis = await ownService("redis");
  await using store = new RedisSessionStore({ url: redis.url });
  const { visit } = sessionApp({ store });
  await visit(() => Session.set("a", 1));
  await redis.stop();
  for (const _ of [1, 2]) await assert.rejects(visit(() => {}), /^Error: 503/);
  await redis.start();
  assert.equal(await visit(() => Session.get("a")), 1);
}, PROGRAMS.redis);

systemTest(
  "RedisSessionStore takes a password, a database's number and TLS, and leaves a demoted primary",
  async () => {
    await using redis = await ownService("redis", { names: "IP:127.0.0.1" });
    const { createClient } = await import("@redis/client");
    const admin = await createClient({ url: `${redis.url}/3`, RESP: 2 }).connect();
    using _ = { [Symbol.dispose]: () => admin.destroy() };
    await admin.sendCommand(["ACL", "SETUSER", "app", "on", ">p@ss", "~*", "+@all"]);
    const url = `rediss://app:p%40ss@127.0.0.1:${redis.tlsPort}/3`;
    const tls = { ca: redis.ca };
    for (
      const [options, reason] of [
        [{}, /certificate|issuer/i],
        [{ tls: { ...tls, servername: "a.example" } }, /does not match/],
        [{ tls, host: "localhost" }, /does not match/],
        [{
          tls,
          password: "x",
        }, /WRONGPASS/],
      ]
    ) {
      await using refused = new RedisSessionStore({ url, ...options });
      await assert.rejects(refused.read(A), reason);
    }
    await using store = new RedisSessionStore({ url, tls });
    await store.write(A, "data", soon(), undefined);
    assert.equal(await admin.get(`caldera:session:${A}`), "data");

    const connections = async () => Number(/total_connections_received:(\d+)/.exec(await admin.info("stats"))[1]);
    using silent = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    await admin.sendCommand(["REPLICAOF", "127.0.0.1", String(silent.addr.port)]);
    const before = await connections();
    await assert.rejects(store.write(B, "data", soon(), undefined), /READONLY/);
    await admin.sendCommand(["REPLICAOF", "NO", "ONE"]);
    assert.deepEqual([await store.write(B, "data", soon(), undefined), await connections()], [true, before + 1]);
  },
  PROGRAMS.redis,
);

systemTest("KvSessionStore waits out another connection's lock", async () => {
  await using home = await folder();
  await using store = new KvSessionStore({ path: home.at("sessions.kv") });
  await store.read(A);
  const other = new (process.getBuiltinModule("node:sqlite").DatabaseSync)(home.at("sessions.kv"));
  other.exec("PRAGMA busy_timeout = 5000; BEGIN IMMEDIATE");
  const [isWritten] = await Promise.all([
    store.write(A, "data", soon(), undefined),
    sleep(4000).then(() => other.close()),
  ]);
  assert.equal(isWritten, true);
});

systemTest("KvSessionStore names the flag that it lacks", async () => {
  await using home = await folder({
    "main.js": `import { Session } from "${new URL(`file://${ROOT}mod.ts`)}"; await Session.start("id");`,
  });
  assert.match((await deno(["run", "--no-config", home.at("main.js")], { cwd: home.path })).output, /--unstable-kv/);
});

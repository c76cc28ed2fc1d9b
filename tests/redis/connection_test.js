import assert from "node:assert/strict";
import { RedisCacheStore, RedisSessionStore } from "@caldera/core";
import { systemTest } from "../support/needs.js";
import { ownService, PROGRAMS } from "../support/services.js";
import { until } from "../support/system.js";

const ID = "a".repeat(64);

/** A server that takes one connection and never answers. */
function silentServer() {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const server = { port: listener.addr.port, [Symbol.dispose]: () => listener.close() };
  listener.accept()
    .then((peer) => peer.readable.pipeTo(new WritableStream({ write: () => void (server.hasHeard = true) })))
    .catch(() => {})
    .then(() => server.wasLeft = true);
  return server;
}

/** Stands before a server like a NAT. A connection that it has forgotten gets `fate` at its next bytes. */
async function middlebox(url) {
  const net = process.getBuiltinModule("node:net");
  const fates = new Map();
  const server = net.createServer((client) => {
    const upstream = net.connect(Number(new URL(url).port), "127.0.0.1");
    fates.set(client, undefined);
    upstream.on("error", () => {}).pipe(client);
    client.on("error", () => {}).on("close", () => upstream.destroy());
    client.on("data", (bytes) => fates.get(client) ? fates.get(client)(client) : upstream.write(bytes));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    url: `redis://127.0.0.1:${server.address().port}`,
    forget: (fate) => fates.forEach((_, client) => fates.set(client, fate)),
    connections: () => fates.size,
    [Symbol.dispose]: () => (server.close(), fates.forEach((_, client) => client.destroy())),
  };
}

for (const scheme of ["redis", "rediss"]) {
  systemTest(`A store on Redis hangs up on a server that is silent from the start [${scheme}]`, async () => {
    using server = silentServer();
    await using store = new RedisSessionStore({ url: `${scheme}://:a@127.0.0.1:${server.port}`, timeout: 0.5 });
    await assert.rejects(store.read(ID), /did not answer in 0.5 s/);
    await until(() => server.wasLeft);
  });

  systemTest(`A store on Redis closes without waiting for a connection [${scheme}]`, async () => {
    using server = silentServer();
    const store = new RedisSessionStore({ url: `${scheme}://:a@127.0.0.1:${server.port}`, timeout: 0 });
    for (const isDue of [undefined, () => server.hasHeard]) {
      const refused = assert.rejects(store.read(ID), /RedisSessionStore was closed/);
      if (isDue) await until(isDue);
      let isClosed = false;
      store.close().then(() => isClosed = true);
      await until(() => isClosed, 10);
      await refused;
    }
    await until(() => server.wasLeft);
  });
}

systemTest("A store on Redis reads again when its connection has been reset, and never writes twice", async () => {
  await using redis = await ownService("redis");
  using box = await middlebox(redis.url);
  await using sessions = new RedisSessionStore({ url: box.url });
  await using cache = new RedisCacheStore({ url: box.url });
  await sessions.write(ID, "data", Date.now() + 600_000, undefined);
  await cache.write("v:=a", "text", 600);
  const reset = (client) => client.resetAndDestroy();
  for (
    const [read, expected] of [
      [() => cache.read(["v:=a"]), ["text"]],
      [() => cache.read(["v:=b", "v:=a"]), [null, "text"]],
      [() => sessions.read(ID), "data"],
    ]
  ) {
    box.forget(reset);
    assert.deepEqual(await read(), expected);
  }
  const before = box.connections();
  await assert.rejects(cache.swap("v:=a", "text", "other", 600));
  assert.equal(box.connections(), before);
}, PROGRAMS.redis);

systemTest("A store on Redis does not read again after its timeout, or after it was closed", async () => {
  await using redis = await ownService("redis");
  using box = await middlebox(redis.url);
  await using store = new RedisSessionStore({ url: box.url, timeout: 2 });
  await store.read(ID);
  box.forget(() => {});
  await assert.rejects(store.read(ID), /did not answer in 2 s/);
  await store.read(ID);
  box.forget(() => store.close());
  await assert.rejects(store.read(ID), /RedisSessionStore was closed/);
  assert.equal(box.connections(), 2);
}, PROGRAMS.redis);

Deno.test("A store on Redis refuses a timeout that is no number of seconds", () => {
  for (const timeout of [-1, "5s"]) {
    assert.throws(() => new RedisCacheStore({ host: "127.0.0.1", timeout }), /timeout must be seconds/);
  }
  for (const timeout of [0, 0.5, "5", Infinity]) new RedisCacheStore({ host: "127.0.0.1", timeout });
});

import assert from "node:assert/strict";
import { Log, MemorySessionStore, SmtpAdapter } from "@caldera/core";
import { call, testApp } from "../support/http.js";
import { systemTest } from "../support/needs.js";
import { altered } from "../support/stores.js";
import { CONFIG, deno, folder, freePort, script, startServer, until } from "../support/system.js";

const MAIN =
  `import { accessLog, Application, compress, cors, MemorySessionStore, requestId, secureHeaders, Session } from "@caldera/core";
  const app = new Application({ shutdownTimeout: 1.5, session: { store: new MemorySessionStore() } });
  app.with(accessLog(), requestId(), cors(), secureHeaders(), compress());
  app.router.get("/socket", async (ctx) => {
    (await Session.start()).set("a", 1);
    const { socket, response } = Deno.upgradeWebSocket(ctx.request);
    socket.onmessage = ({ data }) => socket.send(data);
    return response;
  });
  app.router.get("/slow", async () => (console.log("slow began"), await new Promise((resolve) => setTimeout(resolve, 400)), "finished"));
  app.router.get("/never", () => (console.log("never began"), new Promise(() => {})));
  app.router.get("/stray", () => void Promise.reject(new Error("stray")));
  if (import.meta.main) await app.run();
  export default app;`;

for (const signal of ["SIGINT", "SIGTERM"]) {
  systemTest(
    `Application.run() finishes its requests at ${signal}, and exits although a WebSocket is open`,
    async () => {
      await using home = await folder({ "main.js": MAIN });
      await using server = await startServer(script(home.at("main.js")));
      assert.equal((await fetch(`${server.url}/stray`)).status, 204);
      const socket = new WebSocket(`${server.url}/socket`);
      socket.onopen = () => socket.send("echo");
      assert.equal(
        (await new Promise((resolve, reject) => Object.assign(socket, { onmessage: resolve, onerror: reject }))).data,
        "echo",
      );
      const slow = fetch(`${server.url}/slow`).then((response) => response.text());
      const never = assert.rejects(fetch(`${server.url}/never`));
      await until(() => /slow began/.test(server.output) && /never began/.test(server.output));
      assert.deepEqual([await server.stop(signal), await slow], [0, "finished"]);
      await never;
      for (const part of [/GET \/socket 101/, /nothing awaited it: Error: stray/, /still open after 1.5 s/]) {
        assert.match(server.output, part);
      }
    },
  );
}

systemTest("An application runs under deno serve, and says which flag or port it lacks", async () => {
  await using home = await folder({ "main.js": MAIN });
  for (const flags of [[], ["-A"]]) {
    const port = freePort();
    await using server = await startServer([
      "serve",
      ...flags,
      "--config",
      CONFIG,
      "--host=127.0.0.1",
      `--port=${port}`,
      home.at("main.js"),
    ]);
    assert.deepEqual([server.url, await (await fetch(`${server.url}/slow`)).text()], [
      `http://127.0.0.1:${port}`,
      "finished",
    ]);
    assert.match((await deno(script(home.at("main.js")), { env: { PORT: String(port) } })).output, /is in use/);
  }
  assert.match((await deno(["run", "--config", CONFIG, home.at("main.js")])).output, /--allow-net=127.0.0.1/);
});

systemTest("Application.close() stops a server that serve() started", async () => {
  const app = testApp();
  app.router.get("/", (ctx) => ctx.ip);
  const { url } = app.serve({ port: 0 });
  assert.equal(await (await fetch(url)).text(), "127.0.0.1");
  await app.close();
  await assert.rejects(fetch(url));
});

Deno.test("Two applications in one process share no log", async () => {
  const [first, second] = [testApp(), testApp()];
  await first.within(() => second.within(() => Log.info("second")).then(() => Log.info("first")));
  assert.deepEqual([first.logged, second.logged], [["first"], ["second"]]);
});

systemTest("Application.health tells which part is down", async () => {
  async function health(options) {
    await using app = testApp({ database: "sqlite::memory:", ...options });
    app.router.get("/health", app.health);
    const response = await call(app, "/health");
    return [response.status, await response.json()];
  }
  const checks = { "database:primary": "up", "session": "up" };
  assert.deepEqual(await health(), [200, { status: "ok", checks }]);
  assert.deepEqual(await health({ mail: new SmtpAdapter({ host: "127.0.0.1", port: freePort() }) }), [200, {
    status: "degraded",
    checks: { ...checks, mail: "down" },
  }]);
  const store = altered(new MemorySessionStore(), { read: () => Promise.reject(new Error()) });
  assert.deepEqual(await health({ session: { store }, database: `postgres://127.0.0.1:${freePort()}` }), [503, {
    status: "down",
    checks: { "database:primary": "down", "session": "down" },
  }]);
});

// A server that tells its own memory. It runs with --expose-gc.
import {
  accessLog,
  Application,
  csrf,
  Db,
  FileWriter,
  KvSessionStore,
  Log,
  requestId,
  secureHeaders,
  Session,
} from "@caldera/core";

const app = new Application({
  database: "sqlite::memory:",
  session: { store: new KvSessionStore({ path: ":memory:" }) },
  log: [new FileWriter({ directory: "/dev", fileName: "null" })],
  uploadDirectory: "uploads",
});
const csrfCheck = csrf();
let peakDuringUpload = 0;

function liveMiB() {
  globalThis.gc();
  const { heapUsed, external, rss } = Deno.memoryUsage();
  return { live: (heapUsed + external) / 2 ** 20, resident: rss / 2 ** 20, peakDuringUpload };
}

app.with(accessLog(), requestId(), secureHeaders(), csrfCheck);
app.router.get("/memory", liveMiB);
app.router.get("/work/{n}", async (ctx) => {
  (await Session.start("shared")).set("n", ctx.params.n % 100 === 0 ? ctx.params.n : Session.get("n"));
  Log.setWho(ctx.params.n);
  // Each request has SQL of its own, so the caches of statements must stay bounded.
  return await Db.transaction(() => Db.query(`SELECT ${Number(ctx.params.n)} AS n`));
});
app.router.post("/upload", async (ctx) => {
  const timer = setInterval(() => peakDuringUpload = Math.max(peakDuringUpload, liveMiB().live), 20);
  const { file } = await ctx.body();
  let size = 0;
  for await (const chunk of file.stream()) size += chunk.length;
  clearInterval(timer);
  return size;
}).without(csrfCheck);
await app.run();

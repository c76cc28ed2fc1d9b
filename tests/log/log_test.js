import assert from "node:assert/strict";
import {
  AbstractLogWriter,
  Db,
  DbWriter,
  EmailWriter,
  FileWriter,
  Log,
  LOG_LEVELS,
  Logger,
  LogMessage,
  MemoryAdapter,
  OtherWriter,
  OutWriter,
} from "@caldera/core";
import { databaseTest } from "../support/engines.js";
import { status, testApp } from "../support/http.js";
import { hasPermissions, systemTest } from "../support/needs.js";
import { deno, folder, script, sleep, until } from "../support/system.js";

async function logged(work, options) {
  const messages = [];
  await testApp({
    log: new Logger([new OtherWriter({ levels: LOG_LEVELS, exec: (message) => messages.push(message) })], options),
  }).within(work);
  return messages;
}

/** Each writer: how to make one, and read back all that it wrote. */
const WRITERS = {
  async FileWriter(options, stack) {
    const home = stack.use(await folder({ "a.log": "" }));
    return [
      new FileWriter({ directory: home.path, fileName: "a.log", ...options }),
      () => Deno.readTextFile(home.at("a.log")),
    ];
  },
  OutWriter(options, stack) {
    const [{ log }, lines] = [console, []];
    console.log = (line) => lines.push(line);
    stack.defer(() => console.log = log);
    return [new OutWriter({ color: false, ...options }), () => lines.join("\n")];
  },
  DbWriter: (
    options,
  ) => [new DbWriter(options), () => Db.select("caldera_log").orderBy("id").fetchAll().then(JSON.stringify, () => "")],
  EmailWriter(options) {
    const mailer = new MemoryAdapter();
    return [
      new EmailWriter({ to: "ops@example.com", from: "app@example.com", mailer, ...options }),
      () => mailer.messages.map((mail) => mail.getBody()).join(),
    ];
  },
  OtherWriter(options) {
    const lines = [];
    return [
      new OtherWriter({ ...options, exec: (message) => sleep(5).then(() => lines.push(String(message))) }),
      () => lines.join(),
    ];
  },
  "A writer of your own"(options) {
    const lines = [];
    return [
      new (class extends AbstractLogWriter {
        write({ who, text }) {
          lines.push(who, text);
        }
      })(options),
      () => lines.join(),
    ];
  },
};

for (const [name, make] of Object.entries(WRITERS)) {
  Deno.test(`${name} writes exactly its levels, in order, by the time flush() ends`, {
    ignore: name === "FileWriter" && !hasPermissions,
  }, async () => {
    for (
      const [options, expected] of [[{}, LOG_LEVELS.slice(0, -1)], [{ levels: ["error", "sql"] }, ["error", "sql"]], [{
        enabled: false,
      }, []]]
    ) {
      await using stack = new AsyncDisposableStack();
      const [writer, written] = await make(options, stack);
      await stack.use(testApp({ log: [writer], database: "sqlite::memory:" })).within(async () => {
        Log.setWho("ada");
        for (const level of LOG_LEVELS) Log[level](`<${level}>`, { password: "hunter2" });
        await Log.flush();
        const text = await written();
        assert.deepEqual([...text.matchAll(/ada.*?<(\w+)>/g)].map(([, level]) => level), expected);
        assert.doesNotMatch(text, /hunter2/);
      });
    }
  });
}

Deno.test("Log formats many values, errors with their causes, cycles and secrets, and never throws", async () => {
  const loop = {
    name: "loop",
    big: 1n,
    map: new Map([["apiKey", "k"]]),
    list: [{ newPassword: "p", ssn: "1" }],
    headers: new Headers({ authorization: "a" }),
  };
  loop.self = loop;
  const texts = (await logged(() => {
    Log.debug("My name is", "Ada", 5, null, undefined, [1], new Date(0));
    Log.info(loop);
    Log.error(new Error("outer", { cause: new TypeError("inner") }));
    Log.info(
      {
        get bad() {
          throw new Error();
        },
      },
      Symbol("s"),
      Object.create(null),
    );
  }, { redact: ["ssn"] })).map(({ text }) => text);
  assert.equal(texts[0], 'My name is Ada 5 null undefined [1] "1970-01-01T00:00:00.000Z"');
  assert.equal(
    texts[1],
    '{"name":"loop","big":1,"map":{"apiKey":"[redacted]"},"list":[{"newPassword":"[redacted]","ssn":"[redacted]"}],"headers":{"authorization":"[redacted]"},"self":"[Circular]"}',
  );
  assert.match(texts[2], /^Error: outer\n {4}at .*log_test.*caused by TypeError: inner\n {4}at /s);
  assert.equal(texts[3], '"[Unreadable]" Symbol(s) {}');
});

Deno.test("LogMessage makes lines that no text can forge", async () => {
  const [message] = await logged(() =>
    Log.message(
      Object.assign(new LogMessage("info", "a\n2026-01-01T00:00:00.000Z ERROR\r\x1b[2J", { n: 1 }), {
        time: new Date(0),
        who: "x\ny",
      }),
    )
  );
  assert.equal(
    String(message),
    '1970-01-01T00:00:00.000Z INFO [x\\ny] a\\n2026-01-01T00:00:00.000Z ERROR\\r\\u001b[2J {"n":1}',
  );
  assert.deepEqual(JSON.parse(message.toJsonLine()), {
    time: "1970-01-01T00:00:00.000Z",
    level: "info",
    who: "x\ny",
    text: "a\n2026-01-01T00:00:00.000Z ERROR\r\x1b[2J",
    data: { n: 1 },
  });
});

Deno.test("Log formats nothing at a level that no writer takes", async () => {
  let reads = 0;
  const value = {
    get watched() {
      return ++reads;
    },
  };
  await testApp().within(() => [Log.sql(value), Log.info(value)]);
  assert.equal(reads, 1);
});

Deno.test("Log gives each request its own who", async () => {
  const seen = [];
  const app = testApp({ log: [new OtherWriter({ exec: ({ who, text }) => seen.push(`${text} ${who}`) })] });
  app.router.get("/{name}", async ({ params: { name } }) => {
    Log.info(name);
    if (name === "ada") Log.setWho("Ada");
    await sleep(5);
    Log.info(name);
  });
  await Promise.all(["ada", "bob"].map((name) => app.client({ ip: "192.0.2.7" }).get(`/${name}`)));
  assert.match(seen.sort().join(), /^ada 192.0.2.7-\d{6},ada Ada,(bob 192.0.2.7-\d{6}),\1$/);
});

databaseTest("DbWriter logs SQL without recursion or values, and outlives a rollback", async ({ url }) => {
  await using app = testApp({ database: url, log: [new DbWriter({ levels: ["sql", "info"] })] });
  const rows = await app.within(async () => {
    await Db.transaction(async () => {
      Log.info("kept\0");
      await Db.query("SELECT ?", ["private"]);
      await sleep(150);
      throw new Error();
    }).catch(() => {});
    for (const _ of [1, 2]) await Log.flush();
    return await Db.select("caldera_log").orderBy("id").fetchAll();
  });
  assert.match(
    rows.map(({ text }) => text).join("|"),
    /^BEGIN[^|]*\|kept\\u0000\|SELECT (\?|\$1) \[[\d.]+ ms\]\|ROLLBACK[^|]*$/,
  );
  assert.ok(rows[0].time instanceof Date);
});

Deno.test("A database logs bound values when asked to", async () => {
  const lines = [];
  await using app = testApp({
    database: { type: "sqlite", file: ":memory:", logValues: true },
    log: [new OtherWriter({ levels: ["sql"], exec: ({ text }) => lines.push(text) })],
  });
  await app.within(() => Db.query("SELECT ?", ["shown"]));
  assert.match(lines[0], /\["shown"\]$/);
});

Deno.test("EmailWriter sends one bounded digest for a storm, and no more within its interval", async () => {
  const mail = new MemoryAdapter();
  await using app = testApp({ mail, log: [new EmailWriter({ to: "ops@example.com", from: "app@example.com" })] });
  await app.within(() => {
    for (let count = 0; count < 50_000; count++) Log.critical("Down");
  });
  await until(() => mail.messages.length > 0);
  await app.within(() => Log.error("Later"));
  await sleep(1200);
  assert.deepEqual(mail.messages.map((message) => message.getSubject()), ["Log: critical: Down (and 49999 more)"]);
  assert.match(mail.messages[0].getBody(), /\(10000 times\)\n\nAnd 40000 more.$/);
  await app.close();
  assert.match(mail.messages[1].getSubject(), /Later/);
});

systemTest("FileWriter keeps a request in one file, and outside one asks for each message", async () => {
  await using home = await folder();
  let day = 0;
  await using app = testApp({
    log: [
      new FileWriter({
        directory: home.at("a"),
        fileName: () => `${++day}.err`,
      }),
      new FileWriter({ directory: home.at("b"), format: "json" }),
    ],
  });
  const twice = () => ["before", "after"].forEach((text) => Log.info(text));
  app.router.get("/", twice);
  await status(app, "/");
  await app.within(() => (twice(), Log.flush()));
  assert.deepEqual(await home.list("a"), ["1.err", "2.err", "3.err"]);
  assert.match(await Deno.readTextFile(home.at("a/1.err")), /before\n.*after\n$/);
  const [name] = await home.list("b");
  const line = JSON.parse((await Deno.readTextFile(home.at("b", name))).split("\n")[0]);
  assert.deepEqual([name, line.text], [`${line.time.slice(0, 10)}.log`, "before"]);
});

systemTest("A line that is logged just before the process ends is written", async () => {
  await using home = await folder({
    "main.js": `import { Db, DbWriter, FileWriter, Log, OutWriter } from "@caldera/core";
      Db.addAdapter("primary", "sqlite:log.db");
      Log.setLogger([new FileWriter({ directory: ".", fileName: "a.log" }), new DbWriter(), new OutWriter({ color: true })]);
      Log.error(Deno.args[0]);
      if (Deno.args[0] === "exit") Deno.exit();
      if (Deno.args[0] === "throw") throw new Error();`,
  });
  for (const how of ["exit", "throw", "end"]) {
    const { output } = await deno(script("main.js", how), { cwd: home.path });
    assert.deepEqual([output.includes("\x1b[31mERROR"), output.includes("DbWriter could not write")], [
      true,
      how !== "end",
    ]);
  }
  assert.match(await Deno.readTextFile(home.at("a.log")), /exit\n.*throw\n.*end\n$/);
  await using app = testApp({ database: `sqlite:${home.at("log.db")}` });
  assert.equal((await app.within(() => Db.select("caldera_log").orderBy("id", "desc").fetchFirst())).text, "end");
});

systemTest("A full disk, a dead mail server or a writer that throws fails no request", async () => {
  await using home = await folder({
    "main.js": `import { Application, EmailWriter, FileWriter, Log, OtherWriter, SmtpAdapter } from "@caldera/core";
      const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
      const mail = new SmtpAdapter({ host: "127.0.0.1", port: listener.addr.port });
      listener.close();
      await using app = new Application({ mail, log: [
        new FileWriter({ directory: "/dev", fileName: "full" }), new EmailWriter({ to: "a@example.com", from: "b@example.com" }),
        new OtherWriter({ exec() { Log.error("again"); throw new Error("broken"); } }),
      ] });
      app.router.get("/", async () => (Log.error("x"), await Log.flush(), "fine"));
      console.log(await (await app.client().get("/")).text());`,
  });
  const { code, output } = await deno(script(home.at("main.js")));
  assert.equal(code, 0, output);
  for (const part of [/^fine$/m, /FileWriter failed: No space/, /EmailWriter failed/, /OtherWriter failed: broken/]) {
    assert.match(output, part);
  }
});

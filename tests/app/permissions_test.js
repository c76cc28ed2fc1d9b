import assert from "node:assert/strict";
import {
  DbSessionStore,
  DbWriter,
  EmailWriter,
  FileSessionStore,
  KvSessionStore,
  MailAdapter,
  MailjetAdapter,
  SQLiteAdapter,
} from "@caldera/core";
import { systemTest } from "../support/needs.js";
import { ownService, PROGRAMS, smtpServer } from "../support/services.js";
import { CONFIG, deno, folder, script } from "../support/system.js";

// Some drivers look a name up by themselves, which a permission for that name and port does not cover.
systemTest("The flags that `permissions` prints reach every server by its name", async () => {
  await using postgres = await ownService("postgres");
  await using mysql = await ownService("mysql");
  await using redis = await ownService("redis");
  await using smtp = await smtpServer();
  const named = (service) => JSON.stringify(service.url.replace("127.0.0.1", "localhost"));
  await using home = await folder({
    "main.js": `import { Application, Mail, RedisSessionStore, SmtpAdapter } from "@caldera/core";
      await using app = new Application({
        database: { a: ${named(postgres)}, b: ${named(mysql)} },
        session: { store: new RedisSessionStore({ url: ${named(redis)} }) },
        mail: new SmtpAdapter({ host: "localhost", port: ${smtp.port} }),
      });
      if (Deno.args.length > 0) await app.run();
      console.log(await (await app.health()).text());
      await app.within(() => Mail.deliver(Mail.create("Hi").setSender("a@example.com").addRecipient("b@example.com")));`,
  });
  const flags = (await deno(script("main.js", "permissions"), { cwd: home.path })).output.trim().split(" ");
  const { output } = await deno(["run", "--no-prompt", "--config", CONFIG, ...flags, "main.js"], { cwd: home.path });
  const checks = { "database:a": "up", "database:b": "up", "session": "up", "mail": "up" };
  assert.equal(output, `${JSON.stringify({ status: "ok", checks })}\n`);
  assert.equal(smtp.mails.length, 1);
}, ...Object.values(PROGRAMS));

Deno.test("Each store, writer and mail adapter says what it needs", () => {
  const adapter = new SQLiteAdapter({ file: "data/app.db" });
  const data = { read: ["data"], write: ["data"] };
  const needs = [
    [new FileSessionStore({ directory: "data" }), data],
    [new KvSessionStore({ path: new URL("file:///data/a.kv") }), { read: ["/data"], write: ["/data"] }],
    [new DbSessionStore({ adapter }), data],
    [new DbWriter({ adapter }), data],
    [new DbWriter({ adapter: "primary" }), {}],
    [new EmailWriter({ to: "a@example.com", mailer: new MailAdapter() }), { run: ["/usr/sbin/sendmail"] }],
    [new MailjetAdapter({ key: "k", secret: "s" }), { net: ["api.mailjet.com"] }],
  ];
  for (const [part, expected] of needs) assert.deepEqual(part.needs(), expected, part.constructor.name);
});

import assert from "node:assert/strict";
import {
  Application,
  cors,
  DbSessionStore,
  FileWriter,
  KvSessionStore,
  MySQLAdapter,
  rateLimit,
  SmtpAdapter,
} from "@caldera/core";

Deno.test("A misspelled option is refused where its default would be unsafe or lose data", () => {
  const attempts = {
    ssl: () => new MySQLAdapter({ ssl: true }),
    origins: () => cors({ origins: ["https://a.example"] }),
    log: () => new FileWriter({ log: ["error"] }),
    username: () => new SmtpAdapter({ host: "127.0.0.1", username: "a" }),
    file: () => new KvSessionStore({ file: "a" }),
    database: () => new DbSessionStore({ database: "a" }),
    windows: () => rateLimit({ limit: 1, windows: 1 }),
    sessions: () => new Application({ sessions: {} }),
    always_restful: () => new Application({ routing: { always_restful: true } }),
  };
  for (const [name, attempt] of Object.entries(attempts)) assert.throws(attempt, new RegExp(`no option "${name}"`));
  new Application({ database: { type: "mysql", username: "a", database: "b", charset: "utf8mb4", persistent: false } });
});

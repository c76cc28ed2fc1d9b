import { report, sha256, withDeadline } from "../core/mod.ts";
import type { Connections } from "../db/mod.ts";
import { json } from "../http/mod.ts";
import type { Mailer } from "../mail/mod.ts";
import type { SessionStore } from "../session/mod.ts";

const DEADLINE_SECONDS = 2;

/** The parts of an application that can be down. */
export interface Parts {
  connections: Connections;
  store: SessionStore | undefined;
  mailer: Mailer | undefined;
}

/** Asks each part whether it works now. Requests that arrive meanwhile share the answer, so a flood of them costs no more. */
export class Health {
  readonly #parts: Parts;
  #checking: Promise<Record<string, string>> | undefined;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  async respond(): Promise<Response> {
    const checks = await (this.#checking ??= this.#check().finally(() => this.#checking = undefined));
    const down = Object.keys(checks).filter((name) => checks[name] === "down");
    // Most pages work without mail, and a 503 would take every process out of service at once.
    const status = down.length === 0 ? "ok" : down.every((name) => name === "mail") ? "degraded" : "down";
    return json({ status, checks }, {
      status: status === "down" ? 503 : 200,
      headers: { "cache-control": "no-store" },
    });
  }

  async #check(): Promise<Record<string, string>> {
    const { connections, store, mailer } = this.#parts;
    const probes = new Map<string, () => Promise<unknown>>(
      connections.all().map(([name, database]) => [`database:${name}`, () => database.query("SELECT 1")]),
    );
    if (store) probes.set("session", () => store.read(sha256("")));
    const adapter = mailer?.getAdapter();
    if (adapter?.check) probes.set("mail", () => adapter.check!());
    const results = [...probes].map(async ([name, probe]) => {
      try {
        await withDeadline(probe(), DEADLINE_SECONDS, () => new Error(`No answer in ${DEADLINE_SECONDS} s.`));
        return [name, "up"];
      } catch (error) {
        report("warning", `The health check of ${name} failed:`, error);
        return [name, "down"];
      }
    });
    return Object.fromEntries(await Promise.all(results));
  }
}

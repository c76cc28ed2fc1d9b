import assert from "node:assert/strict";
import { folder, freePort, run, start, until } from "../tests/support/system.js";
import { type Comparison, type Outcome, ROUNDS } from "./measure.ts";
import { FORM } from "./servers/fixture.ts";

/** A file of servers/, with its argument, and the path to ask it for. */
type Side = [server: string, argument: string, path: string];

async function launch([server, argument, path]: Side, stack: AsyncDisposableStack, body: string | undefined) {
  const home = stack.use(await folder({ "post.lua": `wrk.method = "POST"\nwrk.body = [[${body}]]` }));
  const port = freePort();
  const args = [
    "-c",
    "0",
    Deno.execPath(),
    "run",
    "-A",
    "--config",
    `${import.meta.dirname}/deno.json`,
    `${import.meta.dirname}/servers/${server}.ts`,
    String(port),
    argument,
  ];
  const process = stack.use(start("taskset", args, { cwd: home.path, env: { NODE_ENV: "production" } }));
  const origin = `http://127.0.0.1:${port}`;
  const login: Response = await until(() => fetch(`${origin}/login`)).catch(() =>
    Promise.reject(new Error(process.output))
  );
  const headers: Record<string, string> = body ? { "content-type": "application/json" } : {};
  if (login.ok) headers.cookie = login.headers.get("set-cookie")!.split(";")[0];
  const response = await fetch(origin + path, { method: body ? "POST" : "GET", headers, body });

  async function load(seconds: number): Promise<number> {
    const extras = [
      ...Object.entries(headers).flatMap(([name, value]) => ["-H", `${name}: ${value}`]),
      ...body ? ["-s", home.at("post.lua")] : [],
    ];
    const { output } = await run("taskset", [
      "-c",
      "1",
      "wrk",
      "-t1",
      "-c32",
      `-d${seconds}`,
      ...extras,
      origin + path,
    ]);
    assert.doesNotMatch(output, /Non-2xx|Socket errors/);
    return Number(/Requests\/sec:\s+(\S+)/.exec(output)![1]);
  }
  return {
    load,
    answer: [response.status, response.headers.get("content-type")?.split(";")[0], await response.text()],
  };
}

/** Loads both servers at the same moment: both on one core, and both loads on the other. */
async function compareServers(ours: Side, theirs: Side, body?: string): Promise<Outcome> {
  await using stack = new AsyncDisposableStack();
  const sides = [await launch(ours, stack, body), await launch(theirs, stack, body)];
  assert.deepEqual(sides[0].answer, sides[1].answer);
  assert.equal(sides[0].answer[0], 200);
  const outcome: Outcome = { ratios: [], detail: "" };
  for (let round = -1; round < ROUNDS; round++) {
    const rates = await Promise.all(sides.map(({ load }) => load(round < 0 ? 3 : 2)));
    if (round >= 0) outcome.ratios.push(rates[0] / rates[1]);
    outcome.detail = `${rates.map((rate) => Math.round(rate).toLocaleString("en")).join(" vs ")} requests/s`;
  }
  return outcome;
}

const routes = (server: string, count = 100): Side => [server, String(count), `/resource${count / 2}/42`];
const peers = [["Hono", "hono", 1], ["Elysia", "elysia", 1], ["h3", "h3", 1], [
  "bare `Deno.serve`",
  "bare",
  0.95,
]] as const;

export const comparisons: Comparison[] = [
  ...peers.map(([against, server, goal]) => ({
    work: "`Router`, 100 routes",
    against,
    goal,
    run: () => compareServers(routes("router"), routes(server)),
  })),
  {
    work: "`Application`, 100 routes",
    against: "Hono",
    goal: 1.1,
    run: () => compareServers(routes("application"), routes("hono")),
  },
  {
    work: "5,000 routes",
    against: "our own 50",
    goal: 0.95,
    run: () => compareServers(routes("router", 5000), routes("router", 50)),
  },
  {
    work: "Logged-in page",
    against: "Hono, hono-sessions, Kysely",
    goal: 1.5,
    run: () => compareServers(["stack_caldera", "", "/"], ["stack_glue", "", "/"]),
  },
  {
    work: "Validated insert",
    against: "Hono, Zod, Kysely",
    goal: 1.3,
    run: () => compareServers(["stack_caldera", "", "/posts"], ["stack_glue", "", "/posts"], JSON.stringify(FORM)),
  },
];

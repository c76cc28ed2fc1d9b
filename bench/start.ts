import { freePort, sleep, start } from "../tests/support/system.js";
import { type Comparison, median, ROUNDS } from "./measure.ts";

/** Starts a server with one route, and gives the milliseconds to its first response and its resident MiB at rest. */
async function measure(server: string, rests: boolean): Promise<number> {
  const port = freePort();
  const started = performance.now();
  await using process = start(Deno.execPath(), ["run", "-A", `servers/${server}.ts`, String(port), "1"], {
    cwd: import.meta.dirname,
  });
  for (
    let tries = 0;
    !await fetch(`http://127.0.0.1:${port}/resource0/1`).then((response) => response.json(), () => false);
    tries++
  ) {
    if (tries > 10_000) throw new Error(process.output);
    await sleep(1);
  }
  if (!rests) return performance.now() - started;
  await sleep(1000);
  return Number(/VmRSS:\s+(\d+)/.exec(await Deno.readTextFile(`/proc/${process.pid}/status`))![1]) / 1024;
}

function comparison(work: string, goal: number, unit: "ms" | "MiB"): Comparison {
  return {
    work,
    against: "Hono",
    goal,
    isCost: true,
    async run() {
      const pairs: number[][] = [];
      for (let round = -2; round < ROUNDS * (unit === "ms" ? 3 : 1); round++) {
        pairs.push([await measure("application", unit === "MiB"), await measure("hono", unit === "MiB")]);
      }
      const warm = pairs.slice(2);
      return {
        ratios: warm.map(([ours, theirs]) => ours / theirs),
        detail: `${[0, 1].map((side) => Math.round(median(warm.map((pair) => pair[side])))).join(" vs ")} ${unit}`,
      };
    },
  };
}

export const comparisons: Comparison[] = [
  comparison("Start to first response", 1.5, "ms"),
  comparison("Memory at rest", 1.25, "MiB"),
];

import assert from "node:assert/strict";
import pino from "pino";
import { Application, FileWriter, Log } from "@caldera/core";
import { folder } from "../tests/support/system.js";
import { compareCalls, type Comparison } from "./measure.ts";

const DATA = { method: "GET", path: "/posts/42", status: 200, milliseconds: 1.5 };

/** Logs so many lines, then waits until they are in the file. */
function comparison(work: string, lines: number, sync: boolean): Comparison {
  return {
    work,
    against: `pino, ${sync ? "sync" : "async"}`,
    goal: 1,
    async run() {
      await using home = await folder();
      await using app = new Application({
        log: [new FileWriter({ directory: home.path, fileName: "ours", format: "json" })],
      });
      const destination = pino.destination({ dest: home.at("theirs"), sync });
      const logger = pino(destination);
      const written = () => sync ? Promise.resolve() : new Promise((resolve) => destination.once("drain", resolve));
      const burst = (log: () => void, wait: () => Promise<unknown>) => () => {
        for (let count = 0; count < lines; count++) log();
        return wait();
      };
      const [ours, theirs] = [
        burst(() => Log.info("Served", DATA), () => Promise.resolve()),
        burst(() => logger.info(DATA, "Served"), written),
      ];
      return await app.within(async () => {
        await ours();
        await theirs();
        const [our, their] = ["ours", "theirs"].map((name) =>
          Deno.readTextFileSync(home.at(name)).trim().split("\n").map((line) => JSON.parse(line))
        );
        assert.deepEqual(our.map(({ text, data }) => [text, data.path]), their.map(({ msg, path }) => [msg, path]));
        return await compareCalls(ours, theirs);
      });
    },
  };
}

export const comparisons: Comparison[] = [
  comparison("JSON log, a line at a time", 1, true),
  comparison("JSON log, 1,000 lines at a time", 1000, false),
];

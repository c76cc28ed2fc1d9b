import assert from "node:assert/strict";
import pino from "pino";
import { Application, FileWriter, Log } from "@caldera/core";
import { folder } from "../tests/support/system.js";
import { compareCalls, type Comparison } from "./measure.ts";

const DATA = { method: "GET", path: "/posts/42", status: 200, milliseconds: 1.5 };

/** Logs so many lines, then yields: both loggers have them in the file by then. */
function comparison(work: string, lines: number): Comparison {
  return {
    work,
    against: "pino",
    goal: 1,
    async run() {
      await using home = await folder();
      await using app = new Application({
        log: [new FileWriter({ directory: home.path, fileName: "ours", format: "json" })],
      });
      const logger = pino(pino.destination({ dest: home.at("theirs"), sync: true }));
      const burst = (log: () => void) => () => {
        for (let count = 0; count < lines; count++) log();
        return Promise.resolve();
      };
      const [ours, theirs] = [burst(() => Log.info("Served", DATA)), burst(() => logger.info(DATA, "Served"))];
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
  comparison("JSON log, a line at a time", 1),
  comparison("JSON log, 100 lines at a time", 100),
];

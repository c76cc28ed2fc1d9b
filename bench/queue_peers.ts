import assert from "node:assert/strict";
import { Application, Db, Schema } from "@caldera/core";
import { sleep } from "../tests/support/system.js";

/** Puts so many jobs that do nothing in a queue, works them all, and gives the jobs a second. Only the working is timed. */
export type Side = (jobs: number) => Promise<number>;

/** Times a worker from its start until it has run `jobs`, by calling `count` for each, and has stopped. */
export async function timed(
  jobs: number,
  start: (count: () => void) => Promise<() => Promise<unknown>>,
): Promise<number> {
  const all = Promise.withResolvers<void>();
  let runs = 0;
  const started = performance.now();
  const stop = await start(() => void (++runs === jobs && all.resolve()));
  await all.promise;
  await stop();
  return runs / (performance.now() - started) * 1000;
}

export function graphile(url: string, concurrency: number, isBatched: boolean): Side {
  return async (jobs) => {
    const { Logger, makeWorkerUtils, run } = await import("graphile-worker");
    const shared = { connectionString: url, logger: new Logger(() => () => {}) };
    const utils = await makeWorkerUtils(shared);
    await utils.migrate();
    await utils.addJobs(Array.from({ length: jobs }, () => ({ identifier: "nothing", payload: { id: 7 } })));
    await utils.withPgClient((client) => client.query("VACUUM ANALYZE graphile_worker._private_jobs"));
    const batching = { localQueue: { size: 500 }, completeJobBatchDelay: 0, failJobBatchDelay: 0 };
    const rate = await timed(jobs, async (nothing) => {
      const preset = { worker: isBatched ? batching : {} };
      const runner = await run({ ...shared, concurrency, noHandleSignals: true, taskList: { nothing }, preset });
      return () => runner.stop();
    });
    await utils.release();
    // Its connections close a moment later, and would throw if their database were dropped first.
    await sleep(200);
    return rate;
  };
}

export function bullmq(url: string, concurrency: number): Side {
  return async (jobs) => {
    const [{ createNodeRedisClient, Queue, Worker }, redis] = await Promise.all([
      import("bullmq"),
      import("@redis/client"),
    ]);
    const client = redis.createClient({ url, RESP: 2 });
    const options = { connection: createNodeRedisClient(client), prefix: `bench:${crypto.randomUUID()}` };
    const queue = new Queue("default", options);
    await queue.addBulk(
      Array.from({ length: jobs }, () => ({ name: "Nothing", data: { id: 7 }, opts: { removeOnComplete: true } })),
    );
    const rate = await timed(jobs, (count) => {
      const worker = new Worker("default", () => Promise.resolve(count()), { ...options, concurrency });
      return Promise.resolve(() => worker.close());
    });
    await queue.obliterate({ force: true });
    await queue.close();
    if (client.isOpen) client.destroy();
    return rate;
  };
}

/** The least that a queue can do: one loop that claims 100 rows by their key, and then deletes them. */
export function bareSql(url: string): Side {
  return async (jobs) => {
    await using app = new Application({ database: url });
    return await app.within(async () => {
      const database = Db.getAdapter();
      await new Schema().createIfNotExists("bare", (table) => [table.id(), table.integer("held"), table.text("data")]);
      await Db.insert("bare", Array.from({ length: jobs }, () => ({ held: 0, data: '{"id":7}' }))).exec();
      const { name } = database.dialect;
      const next = `FROM bare WHERE held = 0 ORDER BY id LIMIT 100${
        name === "sqlite" ? "" : " FOR UPDATE SKIP LOCKED"
      }`;
      const marks = Array(100).fill("?").join();
      const claim = name === "mysql"
        ? () =>
          database.transaction(async () => {
            const rows = await database.select(`SELECT id, data ${next}`);
            await database.query(`UPDATE bare SET held = 1 WHERE id IN (${marks})`, rows.map(({ id }) => id));
            return rows;
          })
        : () => database.select(`UPDATE bare SET held = 1 WHERE id IN (SELECT id ${next}) RETURNING id, data`);
      const started = performance.now();
      for (let left = jobs; left > 0; left -= 100) {
        const { rowCount } = await database.query(
          `DELETE FROM bare WHERE id IN (${marks})`,
          (await claim()).map(({ id }) => id),
        );
        assert.equal(rowCount, 100);
      }
      return jobs / (performance.now() - started) * 1000;
    });
  };
}

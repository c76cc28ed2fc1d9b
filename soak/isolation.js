import assert from "node:assert/strict";
import {
  Client,
  Container,
  CookieJar,
  Db,
  KvSessionStore,
  Log,
  OtherWriter,
  Schema,
  Session,
  Token,
} from "@caldera/core";
import { ownService } from "../tests/support/services.js";
import { testApp } from "../tests/support/http.js";
import { sleep } from "../tests/support/system.js";

/** Many users at once, each of whom must see only their own session, transaction, `who` and per-request service. */
export async function isolation({ engine, users, visits }) {
  await using server = engine === "sqlite" ? undefined : await ownService(engine);
  const Basket = new Token("Basket");
  const misattributed = [];
  await using app = testApp({
    database: { type: engine, ...server ? { url: server.url } : { file: ":memory:" }, acquireTimeout: 60 },
    session: { store: new KvSessionStore({ path: ":memory:" }) },
    container: new Container().add(Basket, () => [], "request"),
    log: [new OtherWriter({ exec: ({ who, text }) => who === text || misattributed.push(text) })],
  });
  await app.within(() =>
    new Schema().create("visit", (table) => [table.bigInteger("id").autoIncrement(), table.integer("user_id")])
  );
  const jitter = () => sleep(Math.random() * 3);

  app.router.get("/{user}", async (ctx) => {
    const { user } = ctx.params;
    Log.setWho(user);
    ctx.get(Basket).push(user);
    (await Session.start()).getOrSet("visits", () => []).push(user);
    await jitter();
    await Db.begin();
    await Db.insert("visit", { user_id: Number(user) }).exec();
    await jitter();
    const row = await Db.select("visit").where("id", Db.getAdapter().lastInsertId()).fetchFirst();
    await (user % 2 ? Db.rollback() : Db.commit());
    Log.info(user);
    return { visits: Session.get("visits"), basket: app.container.get(Basket), row: row.user_id };
  });

  const { url } = app.serve({ port: 0 });
  await Promise.all(Array.from({ length: users }, async (_, user) => {
    const client = new Client().setCookieJar(new CookieJar()).setTimeout(90);
    for (let visit = 1; visit <= visits; visit++) {
      assert.deepEqual(await (await client.get(`${url}/${user}`)).json(), {
        visits: Array(visit).fill(String(user)),
        basket: [String(user)],
        row: user,
      });
    }
  }));
  const kept = await app.within(() =>
    Db.select("visit").field("user_id").field("COUNT(*)", "n").groupBy(1).orderBy(1).fetchAll()
  );
  assert.deepEqual([kept, misattributed], [
    Array.from({ length: users / 2 }, (_, half) => ({ user_id: half * 2, n: visits })),
    [],
  ]);
  return `${users} users, ${users * visits} requests, no crossing`;
}

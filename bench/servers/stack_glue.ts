import { zValidator } from "@hono/zod-validator";
import { Hono, type MiddlewareHandler } from "hono";
import { type Session, sessionMiddleware, type Store } from "hono-sessions";
import { html } from "hono/html";
import { z } from "zod";
import { kyselyOnSqlite, openSqlite } from "../sqlite_peers.ts";
import { postTable } from "./fixture.ts";
import { listen } from "./listen.ts";

const sqlite = openSqlite("app.db");
for (const sql of postTable("post", 20)) sqlite.exec(sql);
const db = kyselyOnSqlite(sqlite);
const form = z.object({ title: z.string().min(1).max(120), body: z.string().min(1), views: z.int().min(0) });

// The npm build of hono-sessions leaves out its store for Deno KV. Its optional encryption of the cookie is off, which is faster.
const kv = await Deno.openKv("sessions.kv");
const save = async (id: string, data: unknown) => void await kv.set([id], data);
const store: Store = {
  getSessionById: async (id) => (await kv.get([id!])).value as never,
  createSession: save,
  persistSessionData: save,
  deleteSession: (id) => kv.delete([id]),
};
const sessions = sessionMiddleware({ store, expireAfterSeconds: 7200 }) as unknown as MiddlewareHandler;

const app = new Hono<{ Variables: { session: Session } }>();
app.get("/login", sessions, (c) => (c.get("session").set("user", "Ada"), c.body(null, 204)));
app.get("/", sessions, async (c) => {
  const user = c.get("session").get("user");
  if (!user) return c.body(null, 401);
  const posts = await db.selectFrom("post").selectAll().orderBy("id").limit(20).execute();
  // deno-fmt-ignore
  return c.html(html`<h1>${user}</h1>${posts.map((post) => html`<h2>${post.title}</h2><p>${post.body}</p>`)}`);
});
app.post("/posts", zValidator("json", form), async (c) => {
  const { insertId } = await db.insertInto("post").values(c.req.valid("json")).executeTakeFirstOrThrow();
  return c.json({ id: Number(insertId) });
});
listen(app.fetch);

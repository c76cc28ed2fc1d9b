import { Application, Db, html, HttpError, KvSessionStore, Session, Validation } from "@caldera/core";
import { type PostRow, postTable } from "./fixture.ts";
import { listen } from "./listen.ts";

const app = new Application({
  database: { type: "sqlite", file: "app.db", synchronous: "normal" },
  session: { store: new KvSessionStore({ path: "sessions.kv" }) },
});
for (const sql of postTable("post", 20)) await app.within(() => Db.query(sql));
const form = new Validation().condition("title", "required|string|max:120").condition("body", "required|string")
  .condition("views", "required|integer|min:0");

app.router.get("/login", async () => (await Session.start()).set("user", "Ada"));
app.router.get("/", async () => {
  const user = (await Session.start()).get<string>("user");
  if (!user) throw new HttpError(401);
  const posts = await Db.select<PostRow>("post").orderBy("id").limit(20).fetchAll();
  // deno-fmt-ignore
  return html`<h1>${user}</h1>${posts.map((post) => html`<h2>${post.title}</h2><p>${post.body}</p>`)}`;
});
app.router.post("/posts", async (ctx) => ({ id: await Db.insert("post", await ctx.validate(form)).execAndGetId() }));
listen(app.fetch);

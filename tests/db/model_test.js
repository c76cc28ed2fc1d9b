import assert from "node:assert/strict";
import { Db, InvalidQueryError, Log, Model, ModelNotFoundError, OtherWriter, Where } from "@caldera/core";
import { databaseTest } from "../support/engines.js";
import { status, testApp } from "../support/http.js";

class User extends Model {
  static table = "users";
  static hidden = ["password"];
  posts() {
    return this.hasMany(BlogPost);
  }
  firstPost() {
    return this.hasOne(BlogPost);
  }
}
class BlogPost extends Model {
  author() {
    return this.belongsTo(User);
  }
  tags() {
    return this.belongsToMany(Tag);
  }
}
class Tag extends Model {}
class BlogPostTag extends Model {
  static primaryKey = ["blog_post_id", "tag_id"];
}

async function tables(schema) {
  await schema.create("users", (table) => {
    table.bigInteger("id").autoIncrement();
    table.string("name");
    table.string("password").default("hash");
    table.boolean("active").default(true);
    table.json("settings").nullable();
  });
  await schema.create(
    "blog_post",
    (
      table,
    ) => [
      table.bigInteger("id").autoIncrement(),
      table.bigInteger("user_id").nullable(),
      table.string("save").default("s"),
    ],
  );
  await schema.create("tag", (table) => table.bigInteger("id").autoIncrement());
  await schema.create("blog_post_tag", (table) => {
    table.bigInteger("blog_post_id");
    table.bigInteger("tag_id");
    table.integer("weight").default(0);
    table.primary("pk", ["blog_post_id", "tag_id"]);
  });
}

databaseTest(
  "A model's plain rows have its hidden columns, and keep them out of JSON and the log",
  async ({ schema }) => {
    class Person extends Model {
      static table = "users";
      static hidden = ["name", "password"];
    }
    await tables(schema);
    await Person.create({ name: "Ada" });
    const rows = [
      ...await Person.select().fetchAll(),
      await Person.select().clone().fetchFirst(),
      ...(await Person.select().paginate(1, 5)).items,
      ...await Array.fromAsync(Person.select()),
    ];
    const shown = { id: 1, active: true, settings: null };
    assert.deepEqual(rows, Array(4).fill({ ...shown, name: "Ada", password: "hash" }));
    assert.deepEqual(JSON.parse(JSON.stringify(rows)), Array(4).fill(shown));
    const app = testApp();
    await app.within(() => Log.info(rows[0]));
    assert.deepEqual(app.logged, [JSON.stringify(shown)]);
  },
);

databaseTest("Database, Db and a model open and end a transaction by the same names", async ({ database, schema }) => {
  await tables(schema);
  for (const owner of [database, Db, User]) {
    await owner.begin();
    await User.create({ name: "undone" });
    await owner.rollback();
    await owner.begin();
    await User.create({ name: "kept" });
    await owner.commit();
    await assert.rejects(owner.transaction(() => User.create({ name: "undone" }).then(() => User.fetchOneOrFail(0))));
  }
  assert.deepEqual((await User.fetch()).map(({ name }) => name), ["kept", "kept", "kept"]);
});

databaseTest("Model creates, reads, updates and deletes", async ({ schema }) => {
  await tables(schema);
  const john = new User({ name: "John" });
  john.settings = { theme: "dark" };
  await john.save();
  assert.deepEqual(john.getData(), {
    id: 1,
    name: "John",
    password: "hash",
    active: true,
    settings: { theme: "dark" },
  });
  assert.equal((await User.create({ name: "Ann", active: false })).id, 2);
  await User.insert().addRows([{ name: "Alice" }, { name: "Bob" }]).exec();

  const names = async (...args) => (await User.fetch(...args)).map(({ name }) => name).join();
  assert.equal(await names(Where.init().where("id", ">=", 3), { orderBy: { id: "desc" } }), "Bob,Alice");
  assert.equal(await names({ active: true }, { orderBy: "name", limit: 2 }), "Alice,Bob");
  assert.deepEqual([await User.count(), await User.count({ active: false })], [4, 1]);
  assert.deepEqual(
    await User.select("u").field("u.id").field("u.name").where("u.active", false).orderBy("u.name").fetchAll(),
    [{ id: 2, name: "Ann" }],
  );

  assert.equal(await User.update({ name: "Jane" }, 1), 1);
  assert.deepEqual([john.name, (await john.reload()).get("name")], ["John", "Jane"]);
  await new User({ id: 2, name: "Anne" }).save();
  assert.deepEqual([(await User.fetchOne(2)).name, await User.delete(2), await john.destroy(), await User.count()], [
    "Anne",
    1,
    true,
    2,
  ]);
  await assert.rejects(john.set("name", "Gone").save(), ModelNotFoundError);
  await User.beginTransaction();
  await User.delete({ active: true });
  await User.rollBack();
  await User.beginTransaction();
  await User.delete(3);
  await User.commit();
  assert.equal(await names(), "Bob");
});

databaseTest("Model.save() writes the changed columns only, a change inside JSON included", async ({ schema }) => {
  await tables(schema);
  await User.create({ name: "John", settings: { tags: [] } });
  const [user] = await Db.select("users").fetchAllObj(User);
  assert.deepEqual([user.settings, user.isDirty()], [{ tags: [] }, false]);
  await User.update({ name: "Changed meanwhile" }, 1);
  const { tags } = user.settings;
  tags.push("a");
  assert.deepEqual([user.isDirty("settings"), user.isDirty("name"), user.getOriginalData().settings], [true, false, {
    tags: [],
  }]);
  assert.equal((await user.save()).isDirty(), false);
  tags.push("b");
  await user.set("password", Db.expr("UPPER(name)")).save();
  assert.deepEqual([user.name, user.password, user.settings], ["Changed meanwhile", "CHANGED MEANWHILE", {
    tags: ["a", "b"],
  }]);
  for (const shown of [JSON.stringify(user), Deno.inspect(user), JSON.stringify({ ...user })]) {
    assert.doesNotMatch(shown, /CHANGED/);
  }
});

databaseTest(
  "Model finds nothing by an absent or junk key, and changes nothing by an empty condition",
  async ({ schema, app }) => {
    await tables(schema);
    await User.create({ name: "John" });
    for (const key of [undefined, null, 2, "1abc", "abc", "9".repeat(30), "\0"]) {
      assert.equal(
        await User.fetchOne(key),
        null,
        key,
      );
    }
    assert.equal((await User.fetchOne("1")).name, "John");
    for (const empty of [undefined, null, {}, Where.init(), { id: undefined }]) {
      await assert.rejects(User.update({ name: "x" }, empty), InvalidQueryError);
      await assert.rejects(User.delete(empty), InvalidQueryError);
    }
    await assert.rejects(User.fetchOne({}), InvalidQueryError);
    app.router.get("/{id}", (ctx) => User.fetchOneOrFail(ctx.params.id));
    assert.deepEqual([await status(app, "/1"), await status(app, "/2")], [200, 404]);
  },
);

databaseTest("Model takes composite keys, and columns named like its methods", async ({ schema }) => {
  await tables(schema);
  await BlogPostTag.create({ blog_post_id: 1, tag_id: 1 });
  const link = await new BlogPostTag({ blog_post_id: 1, tag_id: 2 }).save();
  await link.fill({ weight: 5, tag_id: 3 }).save();
  assert.deepEqual([
    (await BlogPostTag.fetchOne([1, 3])).weight,
    (await BlogPostTag.fetchOne({ blog_post_id: 1, tag_id: 1 })).weight,
  ], [5, 0]);
  await assert.rejects(BlogPostTag.delete(1), /blog_post_id and tag_id/);
  assert.deepEqual([await link.destroy(), await BlogPostTag.count()], [true, 1]);
  assert.equal((await (await BlogPost.create({})).set("save", "t").save()).get("save"), "t");
});

databaseTest("Model loads relations lazily, or eagerly in one query each", async ({ schema, database }) => {
  await tables(schema);
  await User.insert([{ name: "Ann" }, { name: "Bob" }]).exec();
  await BlogPost.insert([{ user_id: 1 }, { user_id: 1 }, { user_id: 99 }, { user_id: null }]).exec();
  await Tag.insert([{}, {}]).exec();
  const first = await BlogPost.fetchOne(1);
  await first.tags().attach(1, 2);
  await (await BlogPost.fetchOne(2)).tags().attach(2);
  assert.deepEqual([
    (await first.author()).name,
    (await first.tags()).length,
    await first.tags().select().where("tag.id", 2).count(),
  ], ["Ann", 2, 1]);
  assert.throws(() => first.author().loaded, /not loaded/);

  const queries = [];
  await testApp({ database, log: [new OtherWriter({ levels: ["sql"], exec: ({ text }) => queries.push(text) })] })
    .within(async () => {
      const users = await User.select().with("posts.tags", "firstPost").orderBy("id").fetchAllObj();
      assert.deepEqual(users.map((user) => user.posts().loaded.map((post) => post.tags().loaded.map(({ id }) => id))), [
        [[1, 2], [2]],
        [],
      ]);
      assert.deepEqual([(await users[0].firstPost()).id, await users[1].firstPost(), queries.length], [1, null, 4]);
    });
  const posts = await BlogPost.fetch({}, { with: "author", orderBy: "id" });
  assert.deepEqual(JSON.parse(JSON.stringify(posts)).map(({ author }) => author && Object.keys(author).join()), [
    "id,name,active,settings",
    "id,name,active,settings",
    null,
    null,
  ]);
  posts[0].user_id = 2;
  assert.equal((await posts[0].author()).name, "Bob");
  await (await first.load("tags")).tags().detach(1);
  assert.equal((await first.tags()).length, 1);
  await assert.rejects(first.load("destroy"), /no relation named/);
  assert.equal(
    (await BlogPost.select().join("users", "users.id", "blog_post.user_id").orderBy("blog_post.id", "desc")
      .fetchFirstObj()).id,
    2,
  );
});

databaseTest(
  "Model.save() loses no write to a rollback, a second save or a change made meanwhile",
  async ({ schema }) => {
    await tables(schema);
    const user = new User({ name: "John", settings: { a: 1 } });
    const { settings } = user;
    const undone = () =>
      assert.rejects(Db.transaction(() => Db.transaction(() => user.save()).then(() => Promise.reject(new Error()))));
    await undone();
    const saving = Promise.all([user.save(), user.save()]);
    user.active = false;
    await saving;
    settings.a = 2;
    user.name = "Retry";
    await undone();
    await user.save();
    assert.deepEqual((await User.fetch()).map(({ name, active, settings }) => [name, active, settings]), [[
      "Retry",
      false,
      { a: 2 },
    ]]);
    class Shadowed extends User {
      name;
    }
    await assert.rejects(Shadowed.fetch(), /declare name/);
  },
);

databaseTest(
  "Model keeps any JSON value, and meets a junk key calmly in a write or a transaction",
  async ({ schema }) => {
    await tables(schema);
    for (const settings of [false, "123", "dark", 1.5, null]) {
      const user = await User.create({ name: "John", settings });
      assert.equal(user.settings, settings);
      assert.equal((await (await user.set("settings", true).save()).reload()).settings, true);
    }
    assert.deepEqual([
      await User.delete("1abc"),
      await User.update({ name: "x" }, "1abc"),
      await Db.transaction(() => User.fetchOne("abc")),
    ], [0, 0, null]);
  },
);

databaseTest("Relation.select() stays within its owner's rows, whatever is added with OR", async ({ schema }) => {
  await tables(schema);
  await User.insert([{ name: "Ann" }, { name: "Bob" }]).exec();
  await BlogPost.insert([{ user_id: 1 }, { user_id: 2 }]).exec();
  const query = (await User.fetchOne(1)).posts().select().where("id", 9).orWhere("id", ">", 0);
  assert.deepEqual((await query.clone().search("s", ["save"]).fetchAllObj()).map(({ id }) => id), [1]);
});

// What the compiler must accept and refuse. `deno test` fails if a line marked as an error compiles.
import assert from "node:assert/strict";
import { Container, type Context, Db, Input, Model, Router, Token, Validation } from "@caldera/core";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

Deno.test("Router types parameters from the slug, and a controller's methods from its class", async () => {
  class Users {
    show(ctx: Context<{ id: string }>) {
      return ctx.params.id;
    }
  }
  const router = new Router();
  router.group("teams/{team}", (team) => {
    team.get("/{id}/{tab?}", ({ params }) => {
      // @ts-expect-error: no such parameter
      params.other;
      // @ts-expect-error: it may be absent
      params.tab satisfies string;
      return params.team.concat(params.id);
    });
  });
  router.get("/users/{id}", [Users, "show"]);
  router.get("/users/{id}/{tab?}" as string, [Users, "show"]);
  router.get(["built", "{late}"].join("/"), ({ params }) => params.late);
  // @ts-expect-error: the method needs an id
  router.get("/users/{name}", [Users, "show"]);
  // @ts-expect-error: the id may be absent
  router.get("/users/{id?}", [Users, "show"]);
  // @ts-expect-error: no such method
  router.get("/users", [Users, "index"]);
  class Miswired {
    static inject = [Users] as const;
    constructor(readonly router: Router) {}
    show() {}
  }
  // @ts-expect-error: a Users is no Router
  router.get("/miswired", [Miswired, "show"]);
  assert.equal(await (await router.dispatch(new Request("http://localhost/teams/a/b"))).text(), "ab");
});

Deno.test("Container.add() checks an inject list against the constructor", () => {
  class Clock {
    now = 1;
  }
  class Store {
    size = 1;
  }
  const Port = new Token<number>("Port");
  class Right {
    static inject = [Clock, Port] as const;
    constructor(readonly clock: Clock, readonly port: number) {}
  }
  class Loose {
    static inject = [Clock];
    constructor(readonly clock: Clock) {}
  }
  class Wrong {
    static inject = [Store];
    constructor(readonly clock: Clock) {}
  }
  class Unlisted {
    constructor(readonly clock: Clock) {}
  }
  const container = new Container().add(Port, 80).add(Right).add(Loose, "request");
  // @ts-expect-error: a Store is no Clock
  container.add(Wrong);
  // @ts-expect-error: it has no list
  container.add(Unlisted);
  // @ts-expect-error: a function would be called as the factory
  new Container().add(new Token<() => number>("Now"), () => 5);
  // @ts-expect-error: a port is a number
  new Container().add(Port, "80");
  assert.equal(container.get(Right).port, 80);
});

Deno.test("Validation.validate() types its result from the rules", () => {
  const data = new Validation()
    .condition("email", ["required", "email"])
    .condition("age", "integer|min:18")
    .condition("role", "required|in:admin,editor")
    .condition("note", "nullable|string")
    .condition("at", "datetime|after:2020-01-01")
    .condition("price", "decimal:2|min:0")
    .condition("address.city", "required|string")
    .condition("items.*.qty", "required|integer")
    .validate({ email: "a@example.com", role: "admin", address: { city: "Oslo" } });
  true satisfies Same<typeof data, {
    email: string;
    role: "admin" | "editor";
    address: { city: string };
    age?: number;
    note?: string | null;
    at?: Date;
    price?: string;
    items?: { qty: number }[];
  }>;
  assert.equal(data.address.city, "Oslo");
});

Deno.test("Model and Db.select() type their columns", () => {
  class User extends Model<{ id: number; name: string }> {
    static override table = "users";
    static override primaryKey = ["id", "name"];
    static override autoIncrement = false;
    static override adapter = "reports";
  }
  const user = new User({ name: "Ada" });
  // @ts-expect-error: a name is text
  new User().name = 5;
  const _queries = async () => {
    (await User.fetchOne(1))?.name satisfies string | undefined;
    await User.fetchOneOrFail(await Input.requireParam("id"));
    (await User.select().fetchAllObj())[0] satisfies User;
    (await Db.select("users").fetchAllObj(User))[0] satisfies User;
    (await Db.select<{ id: number }>("users").fetchAll())[0].id satisfies number;
    await Db.update("users", { name: "Jane" }).increment("visits").where("id", ">", 5).exec();
    interface Plain {
      name: string;
    }
    const row: Plain = { name: "Ada" };
    await Db.insert("users", [row]).exec();
    await Db.update("users", row).where(row).orWhere((group) => group.whereNull("name")).exec();
    await Db.query("SELECT :name", row);
    // @ts-expect-error: no such column
    await User.create({ nmae: "Ada" });
  };
  assert.equal(user.name.length, 3);
});

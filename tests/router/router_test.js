import assert from "node:assert/strict";
import {
  Container,
  Controller,
  html,
  Input,
  MethodNotAllowedError,
  NotFoundError,
  RouteError,
  Router,
  Token,
  Url,
} from "@caldera/core";
import { call, post, request, status, testApp, text } from "../support/http.js";

const params = (ctx) => ctx.params;

Deno.test("Router answers the seven verbs, any() and match()", async () => {
  const router = new Router();
  for (const verb of ["get", "post", "put", "patch", "options", "delete", "head"]) {
    router[verb]("/about", () => new Response(null, { headers: { verb } }));
  }
  router.any("/any", (ctx) => ctx.request.method);
  router.match(["get", "post"], "/contact", () => "contact");
  for (const verb of ["get", "post", "put", "patch", "options", "delete", "head"]) {
    assert.equal((await call(router, "/about", { method: verb.toUpperCase() })).headers.get("verb"), verb);
  }
  assert.equal(await text(router, "/any", { method: "PURGE" }), "PURGE");
  assert.equal(await text(router, "/contact/", { method: "POST" }), "contact");
  const head = await call(router, "/contact", { method: "HEAD" });
  assert.deepEqual([head.status, await head.text()], [200, ""]);
  const wrong = await call(router, "/contact", { method: "PUT" });
  assert.deepEqual([wrong.status, wrong.headers.get("allow")], [405, "GET, POST, HEAD"]);
  await assert.rejects(router.dispatch(request("/contact", { method: "PUT" })), MethodNotAllowedError);
  await assert.rejects(router.dispatch(request("/nowhere")), NotFoundError);
});

Deno.test("Router.fetch() turns each kind of result into a response, and makes no promise for a sync one", async () => {
  const router = new Router();
  const results = {
    text: "<b>",
    html: html`<i>${"<"}</i>`,
    data: { id: 2n ** 60n },
    list: [1],
    none: undefined,
    nil: null,
    bytes: new Uint8Array([65]),
  };
  router.get("/{kind}", (ctx) => results[ctx.params.kind]);
  const seen = [];
  for (const kind of Object.keys(results)) {
    const response = router.fetch(request(`/${kind}`));
    assert.ok(response instanceof Response);
    seen.push([response.status, response.headers.get("content-type")?.split(";")[0], await response.text()]);
  }
  assert.deepEqual(seen, [
    [200, "text/plain", "<b>"],
    [200, "text/html", "<i>&lt;</i>"],
    [200, "application/json", '{"id":1152921504606846976}'],
    [200, "application/json", "[1]"],
    [204, undefined, ""],
    [200, "application/json", "null"],
    [200, "application/octet-stream", "A"],
  ]);
});

Deno.test("Router takes the first route that matches, and insert puts one first", async () => {
  const router = new Router();
  router.get("/a/{x}", () => "parameter");
  router.get("/a/b", () => "literal");
  router.get("/{x}/c/d", () => "deep");
  assert.deepEqual([await text(router, "/a/b"), await text(router, "/a/c/d")], ["parameter", "deep"]);
  router.get("/{x}/b", () => "inserted", true);
  assert.equal(await text(router, "/a/b"), "inserted");
});

Deno.test("Router decodes required, optional, mixed and rest parameters", async () => {
  const router = new Router();
  router.get("/services/{service}/{sub?}", params);
  router.get("/files/{name}.{ext}", params);
  router.get("/p/{id}-{slug}", params).setConstraint("id", "\\d+");
  router.get("/tree/{path*}", params);
  const cases = {
    "/services/a%2Fb%20c?x=/y": { service: "a/b c" },
    "/services/a/é": { service: "a", sub: "é" },
    "/files/a.tar.gz": { name: "a.tar", ext: "gz" },
    "/p/12-my-post": { id: "12", slug: "my-post" },
    "/tree/a/b": { path: "a/b" },
    "/tree": { path: "" },
  };
  for (const [path, expected] of Object.entries(cases)) {
    assert.deepEqual(JSON.parse(await text(router, path)), expected);
  }
  for (const path of ["/services", "/services//x", "/services/a/b/c", "/p/x-y"]) {
    assert.equal(await status(router, path), 404, path);
  }
});

Deno.test("Router reads . and + in a slug as text, and keeps a constraint's groups and | to itself", async () => {
  const router = new Router();
  router.get("/c++/a.txt", () => "literal");
  router.get("/{kind}/{id}", params).setConstraint("kind", "(cat|dog)s?|bird").setConstraint("id", /\d+/g);
  assert.equal(await text(router, "/c++/a.txt"), "literal");
  for (const _ of [1, 2]) assert.equal(await text(router, "/dogs/12"), '{"kind":"dogs","id":"12"}');
  for (const path of ["/cc/a.txt", "/c++/aXtxt", "/catfish/1", "/blackbird/1", "/cat/1%0A"]) {
    assert.equal(await status(router, path), 404, path);
  }
});

Deno.test("Router refuses a slug or a constraint that cannot work", () => {
  for (const slug of ["/{a", "/{a}/{a}", "/{a?}/b", "/{a}{b}", "/{a*}/b", "/{id:\\d+}", "/x{a?}"]) {
    assert.throws(() => new Router().get(slug, params), RouteError, slug);
  }
  assert.throws(() => new Router().get("/{a}", params).setConstraint("b", "x"), /no parameter "b"/);
  assert.throws(() => new Router().get("/{a}", params).setConstraint("a", "("), RouteError);
});

Deno.test("Router.route() builds the paths of named routes and groups", () => {
  const router = new Router();
  router.get("/services", params).setName("services.all");
  router.get("/services/{service}/{sub?}", params).setName("services.single");
  router.group("users", (users) => {
    users.get("/", params).setName("all");
    users.group("edit", (edit) => edit.get("/{id}", params).setName("one").setConstraint("id", "\\d+")).setName("edit");
  }).setName("users");
  assert.equal(router.route("services.all"), "/services");
  assert.equal(
    router.route("services.single", { service: "a/b c", page: 2, tags: ["x"] }),
    "/services/a%2Fb%20c?page=2&tags%5B0%5D=x",
  );
  assert.equal(router.route("users.all"), "/users");
  assert.equal(router.setDirectory("my app").route("users.edit.one", { id: 0 }), "/my%20app/users/edit/0");
  for (
    const args of [["services.single"], ["users/all"], ["users.edit.one", { id: "x" }], ["services.single", {
      service: "..",
    }]]
  ) {
    assert.throws(() => router.route(...args), RouteError);
  }
});

Deno.test("Router.setDirectory() and setDefault() place the routes", async () => {
  const router = new Router().setDirectory("app");
  router.get("/", () => "root");
  router.get("/home", () => "home");
  router.get("/le", () => "le");
  assert.equal(await text(router, "/app"), "root");
  for (const path of ["/apple", "/home", "/"]) assert.equal(await status(router, path), 404);
  assert.equal(await text(router.setDefault("/home"), "/app/"), "home");
});

Deno.test("Router makes a controller for each request, with what it needs", async () => {
  class Form {
    title = "Contact";
  }
  class Users extends Controller {
    static inject = [Form];
    calls = 0;
    constructor(form) {
      super();
      this.form = form;
    }
    before(ctx) {
      if (ctx.query.has("stop")) return "stopped";
    }
    edit(ctx) {
      return `${this.form.title} ${ctx.params.id} ${++this.calls}`;
    }
  }
  const router = new Router(new Container().add(Form));
  router.get("/edit/{id}", [Users, "edit"]);
  router.get("/gone", [Users, "gone"]);
  assert.deepEqual([await text(router, "/edit/1"), await text(router, "/edit/2"), await text(router, "/edit/2?stop")], [
    "Contact 1 1",
    "Contact 2 1",
    "stopped",
  ]);
  await assert.rejects(router.dispatch(request("/gone")), /Users has no method "gone"/);
});

Deno.test("Router.mount() hands over a prefix, with the body that a middleware has read", async () => {
  const app = testApp({ routing: { urlNamespace: "site" } });
  app.with(async (ctx, next) => (await ctx.body(), next()));
  const echo = async (request) => new Response(`${request.url} ${await request.text()}`);
  app.router.group("v1", (group) => group.mount("/old", echo));
  app.router.mount("/kept", echo, { stripPrefix: false });
  const init = { method: "POST", headers: { "content-type": "application/json" }, body: "{}" };
  assert.equal(await text(app, "/site/v1/old/a%20b/?q", init), "http://localhost/a%20b/?q {}");
  assert.equal(await text(app, "/site/v1/old"), "http://localhost/ ");
  assert.equal(await text(app, "/site/kept/x"), "http://localhost/site/kept/x ");
});

Deno.test("Router.mount() passes on the client's address", async () => {
  const [app, inner] = [testApp(), new Router()];
  inner.get("/", (ctx) => ctx.ip);
  app.router.mount("/inner", inner.fetch);
  assert.equal(await (await app.client({ ip: "192.0.2.1" }).get("/inner")).text(), "192.0.2.1");
});

Deno.test("Router answers HEAD with the route that would answer GET", async () => {
  const router = new Router();
  router.get("/new", () => new Response(null, { status: 201 }));
  router.match(["GET", "HEAD"], "/{id}", () => "");
  assert.equal(await status(router, "/new", { method: "HEAD" }), 201);
});

Deno.test("Router makes a registered controller anew too, with what middleware has set", async () => {
  const Name = new Token("Name");
  class Greeter {
    static inject = [Name];
    constructor(name) {
      this.name = name;
    }
    show() {
      return this.name;
    }
  }
  const router = new Router(new Container().add(Greeter)).with((ctx, next) => (ctx.set(Name, ctx.params.name), next()));
  router.get("/{name}", [Greeter, "show"]);
  assert.deepEqual([await text(router, "/a"), await text(router, "/b")], ["a", "b"]);
});

Deno.test("Router refuses a result that JSON would turn into {}", async () => {
  for (const result of [new Map([[1, 2]]), new Set([1]), (async function* () {})()]) {
    const router = new Router();
    router.get("/", () => result);
    await assert.rejects(router.dispatch(request("/")), /cannot be sent as JSON/);
  }
});

Deno.test("Input.requireParam() gives one plain value, and never a client's own condition", async () => {
  const router = new Router();
  router.any("/", async () => [await Input.requireParam("id")]);
  const ask = (query, init) => call(router, `/${query}`, init);
  const json = (body) => post("application/json", body);
  assert.deepEqual([await (await ask("?id=5")).json(), await (await ask("", json('{"id":0}'))).json()], [["5"], [0]]);
  for (const response of [await ask("?id[role]=admin"), await ask("?id=1&id=2"), await ask("", json('{"id":{}}'))]) {
    assert.deepEqual([response.status, (await response.json()).detail], [400, "Send one plain value for: id."]);
  }
});

Deno.test("Input.get(), Url.current() and ctx.bytes() read the same request", async () => {
  const router = new Router();
  router.post(
    "/",
    async (
      ctx,
    ) => [await Input.get("a"), await Input.get("toString"), Url.current().search, (await ctx.bytes()).length],
  );
  const response = await call(router, "/?a=query", { method: "POST", body: new URLSearchParams({ a: "body" }) });
  assert.deepEqual(await response.json(), ["body", null, "?a=query", 6]);
});

import assert from "node:assert/strict";
import { Container, Factory, HasMiddleware, HttpError, Router, withHeader } from "@caldera/core";
import { call, request, status, testApp, text } from "../support/http.js";

const wrap = (name) => async (_, next) => new Response(`${name}(${await (await next()).text()})`);

Deno.test("Middleware runs first added outermost, and without() removes it at any level", async () => {
  const [a, b, c, d] = ["a", "b", "c", "d"].map(wrap);
  const app = testApp().with(a);
  app.router.with(b).group("x", (group) => {
    group.get("/all", () => "").with(d);
    group.get("/some", () => "").without(a, c);
  }).with(c);
  assert.deepEqual([await text(app, "/x/all"), await text(app, "/x/some")], ["a(b(c(d())))", "b()"]);
  app.without(a);
  assert.equal(await text(app, "/x/all"), "b(c(d()))");
});

Deno.test("Middleware of two groups on one prefix runs only for the group that matched, once", async () => {
  const router = new Router();
  router.group("api", (group) => group.get("/a", () => "a")).with(wrap("first"));
  router.group("api", (group) => group.get("/b", () => "b")).with(wrap("second"));
  assert.deepEqual([await text(router, "/api/a"), await text(router, "/api/b")], ["first(a)", "second(b)"]);
});

Deno.test("Middleware adds a header to an immutable redirect, and never edits a response that is sent twice", async () => {
  const shared = new Response(null, { status: 401, headers: { "content-type": "text/plain" } });
  const router = new Router().with(async (ctx, next) =>
    withHeader(await next(), "set-cookie", `for=${ctx.query.get("user")}`)
  );
  router.get("/away", () => Response.redirect("http://localhost/b"));
  router.get("/shared", () => shared);
  const response = await call(router, "/away?user=a");
  assert.deepEqual([response.status, response.headers.get("location"), response.headers.get("set-cookie")], [
    302,
    "http://localhost/b",
    "for=a",
  ]);
  await call(router, "/shared?user=a");
  assert.equal((await call(router, "/shared?user=b")).headers.get("set-cookie"), "for=b");
});

Deno.test("Middleware catches a handler's error at any level, and gets a 404 as a response", async () => {
  const app = testApp().with(async (ctx, next) =>
    withHeader(await next().catch(() => new Response("outer")), "x-error", ctx.error?.name ?? "none")
  );
  const teapot = () => Promise.reject(new HttpError(418));
  app.router.get("/caught", teapot).with((_, next) => next().catch((error) => new Response(error.message)));
  app.router.get("/thrown", teapot);
  assert.equal(await text(app, "/caught"), "I'm a Teapot");
  assert.equal(await text(app, "/thrown"), "outer");
  assert.equal((await call(app, "/missing")).headers.get("x-error"), "NotFoundError");
});

Deno.test("Middleware that returns nothing, or calls next() twice, is told so", async () => {
  const app = testApp();
  app.router.get("/a", () => "").with(async function forgetful(_, next) {
    await next();
  });
  app.router.get("/b", () => "").with(async (_, next) => (await next(), next()));
  assert.deepEqual([await status(app, "/a"), await status(app, "/b")], [500, 500]);
  assert.match(app.logged.join(), /forgetful returned nothing.*next\(\) twice/s);
  assert.throws(() => app.with(undefined), /with\(\) takes a function/);
});

Deno.test("HasMiddleware.dispatch() runs classes from the container and closures around a last callback", async () => {
  class Settings {
    csp = "default-src 'none'";
  }
  class AddCsp {
    static inject = [Settings];
    constructor(settings) {
      this.settings = settings;
    }
    async process(_, next) {
      return withHeader(await next(), "content-security-policy", this.settings.csp);
    }
  }
  const handler = new (class extends HasMiddleware {})().with(AddCsp);
  const dispatch = () => handler.dispatch(request("/"), new Container(), () => new Response(null, { status: 201 }));
  assert.equal((await dispatch()).headers.get("content-security-policy"), "default-src 'none'");
  handler.without(AddCsp);
  assert.deepEqual([(await dispatch()).status, (await dispatch()).headers.has("content-security-policy")], [
    201,
    false,
  ]);
  handler.with(() => new Response(null, { status: 418 }));
  assert.equal((await dispatch()).status, 418);
});

Deno.test("Factory makes the standard objects", async () => {
  const factory = new Factory();
  const made = factory.createServerRequest("patch", "https://app.example:8080/api/echo?mode=default");
  assert.deepEqual([made.method, factory.createUri(made.url).port, factory.createResponse(201).status], [
    "PATCH",
    "8080",
    201,
  ]);
  assert.equal(await new Response(factory.createStream("{}")).text(), "{}");
  assert.equal(factory.createUploadedFile("abc", "a.txt").size, 3);
});

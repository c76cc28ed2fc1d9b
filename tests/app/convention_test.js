import assert from "node:assert/strict";
import { Application, Url, View, withHeader } from "@caldera/core";
import { call, FORM, post, status, testApp, text } from "../support/http.js";
import { systemTest } from "../support/needs.js";
import { folder } from "../support/system.js";

const IMPORTS = 'import { Application, Controller, html, Input, Url, View } from "@caldera/core";';

/** A controller whose methods each answer with their own name. */
function controller(label, methods, more = "") {
  return `${IMPORTS} export default class ${label.replace(/.*:/, "")}Controller extends Controller { ${
    methods.map((name) => `${name}() { return "${label}.${name}"; }`).join("\n")
  } ${more} }`;
}

const SITE = {
  "controllers/IndexController.ts": controller("Index", ["indexAction", "aboutUsAction", "page2Action", "helper"]),
  "controllers/NewsController.ts": controller("News", ["indexAction"]),
  "controllers/NewsListController.ts": controller("NewsList", ["lastAction"]),
  "controllers/ArchivedController.ts": controller(
    "Archived",
    ["articleAction"],
    "fallback(ctx, action) { return `fallback ${action}`; }",
  ),
  "controllers/ContactController.ts": controller(
    "Contact",
    ["indexAction"],
    'indexAjax() { return Input.requireParams("name", "email", "subject"); }',
  ),
  "controllers/ApiController.ts": controller(
    "Api",
    ["postAuth", "deleteDeleteItem", "getter", "secretAction"],
    'static restful = true; getInfo() { return Input.requireParam("id"); }',
  ),
  "controllers/GuardedController.ts": controller(
    "Guarded",
    ["indexAction"],
    `static middleware = [async (ctx, next) => new Response("[" + await (await next()).text() + "]")];
    async before(ctx) { if (!ctx.query.has("key")) return "no key"; }`,
  ),
  "modules/news/controllers/IndexController.ts": controller("news:Index", ["indexAction", "vacationInCroatiaAction"]),
  "modules/news/controllers/ArchiveController.ts": controller("news:Archive", ["pageAction"]),
  "modules/news/controllers/ArticleController.ts": controller(
    "news:Article",
    ["commentAjax", "commentAction", "vacationInCroatiaAction"],
    `urlAction() {
    return [Url.isModule("news"), Url.isAction("article"), Url.isController("article"), Url.is("news", "article"), Url.is("article", "url"), Url.controller(), Url.action(), Url.getVar(3), Url.getVar(4), Url.getVar("page"), Url.getVar(9)];
  }`,
  ),
  "public/contact/map.txt": "file",
  "public/explicit": "file",
};

systemTest("Convention routes find a module, a controller and an action", async () => {
  await using home = await folder(SITE);
  const app = testApp({ root: home.path });
  const cases = {
    "/": "Index.indexAction",
    "/about-us": "Index.aboutUsAction",
    "/page-2": "Index.page2Action",
    "/news": "news:Index.indexAction",
    "/news/archive/page/2": "news:Archive.pageAction",
    "/news-list/last": "NewsList.lastAction",
    "/news/vacation-in-croatia": "news:Index.vacationInCroatiaAction",
    "/news/article/vacation-in-croatia/": "news:Article.vacationInCroatiaAction",
    "/archived/article/vacation-in-croatia": "Archived.articleAction",
    "/archived/any-thing": "fallback any-thing",
    "/news/article/comment": "news:Article.commentAction",
    "/guarded": "[no key]",
    "/guarded?key": "[Guarded.indexAction]",
  };
  for (const [path, expected] of Object.entries(cases)) assert.equal(await text(app, path), expected, path);
  for (
    const path of [
      "/helper",
      "/constructor",
      "/to-string",
      "/__proto__",
      "/news-list",
      "/news/about-us",
      "/guarded/before",
      "/..%2Fcontrollers",
      "/api/ter",
      "/api/secret",
    ]
  ) assert.equal(await status(app, path), 404, path);
});

systemTest("Convention routes tell Ajax and restful methods apart, and Input names what is missing", async () => {
  await using home = await folder(SITE);
  const app = testApp({ root: home.path });
  const ajax = { "x-requested-with": "XMLHttpRequest" };
  assert.equal(await text(app, "/news/article/comment", { method: "POST", headers: ajax }), "news:Article.commentAjax");
  assert.equal(
    await text(app, "/news/article/comment", { headers: { accept: "application/json" } }),
    "news:Article.commentAjax",
  );
  assert.equal(await text(app, "/news/article/comment", { headers: ajax }), "news:Article.commentAction");
  assert.equal(await text(app, "/news-list/last", { method: "POST", headers: ajax }), "NewsList.lastAction");
  assert.deepEqual([
    await text(app, "/api/auth", { method: "POST" }),
    await text(app, "/api/delete-item", { method: "DELETE" }),
    await text(app, "/api/info?id=0"),
  ], ["Api.postAuth", "Api.deleteDeleteItem", "0"]);
  assert.deepEqual([await status(app, "/api/info"), (await call(app, "/api/auth")).headers.get("allow")], [
    400,
    "POST",
  ]);
  assert.match(await text(app, "/contact", post(FORM, "name=a&email=", ajax)), /Missing parameters: email, subject\./);
  assert.equal(
    await text(app, "/contact?subject=s&name=q", post(FORM, "name=a&email=e&x=1", ajax)),
    '{"name":"a","email":"e","subject":"s"}',
  );
  assert.equal(await status(testApp({ root: home.path, routing: { alwaysRestful: true } }), "/contact"), 404);
});

systemTest(
  "Explicit routes, public/ and convention routes answer in that order, under the same middleware",
  async () => {
    await using home = await folder(SITE);
    const app = testApp({ root: home.path }).with(async (_, next) => withHeader(await next(), "x-seen", "1"));
    app.router.get("/explicit", () => "route");
    app.router.post("/about-us", () => "route");
    for (
      const [path, expected] of [["/explicit", "route"], ["/contact/map.txt", "file"], [
        "/contact",
        "Contact.indexAction",
      ], ["/about-us", "Index.aboutUsAction"]]
    ) {
      const response = await call(app, path);
      assert.deepEqual([await response.text(), response.headers.get("x-seen")], [expected, "1"]);
    }
  },
);

systemTest("Url builds and reads paths, with and without a namespace", async () => {
  await using home = await folder(SITE);
  for (const base of ["", "/my-subfolder/other"]) {
    const app = testApp({ root: home.path, routing: { urlNamespace: base.slice(1) } });
    assert.deepEqual(JSON.parse(await text(app, `${base}/news/article/url/page/2`)), [
      true,
      false,
      true,
      false,
      true,
      "article",
      "url",
      "page",
      "2",
      "2",
      null,
    ]);
    assert.deepEqual(
      await app.within(() => [
        Url.home(),
        Url.href("index"),
        Url.href("news", "archive", ["page", 2]),
        Url.href("news", "archive", { where: "page", index: 2 }),
        Url.href("news", "archive", ["page", 2], { "show-menu": "yes" }),
        Url.href("news", "archive", { "show-menu": "yes" }, ["page", 2]),
        Url.href("/other.test", "a?b"),
        Url.asset("/css/a b.css"),
      ]),
      [
        base || "/",
        ...[
          "/index",
          "/news/archive/page/2",
          "/news/archive?where=page&index=2",
          "/news/archive/page/2?show-menu=yes",
          "/news/archive/page/2?show-menu=yes",
          "/%2Fother.test/a%3Fb",
          "/css/a%20b.css",
        ].map((path) => base + path),
      ],
    );
  }
});

systemTest("A module sees itself and the application, and others only once they are registered", async () => {
  const look = `${IMPORTS} export default class { async lookAction(ctx) {
    for (const name of ctx.query.getAll("register")) await Application.registerModule(name);
    return await Application.library(ctx.query.get("for")).catch(() => "unseen");
  } }`;
  await using home = await folder({
    "controllers/IndexController.ts": look,
    "modules/admin/controllers/IndexController.ts": look,
    "modules/api/controllers/IndexController.ts": look,
    "library/Db/User.ts": 'export default "app user";',
    "library/Shared.ts": 'export const Shared = "app shared";',
    "modules/admin/library/Db/User.ts": 'export default "admin user";',
    "modules/admin/library/Db/AdminUser.ts": 'export default "admin only";',
    "modules/api/library/Db/User.ts": 'export default "api user";',
    "modules/admin/init.ts": 'import { Log } from "@caldera/core"; export default () => Log.info("init");',
    "modules/admin/views/base.ts":
      `${IMPORTS} export default async ({ title }) => html\`<h1>\${title}</h1>\${View.create("parts/foot")}\`;`,
    "views/parts/foot.ts": 'export default () => "<foot>";',
  });
  const app = testApp({ root: home.path });
  const cases = {
    "/look?for=Db/User": "app user",
    "/look?for=Db/AdminUser": "unseen",
    "/look?for=Db/AdminUser&register=admin": "admin only",
    "/look?for=Db/AdminUser&again": "unseen",
    "/admin/look?for=Db/User": "admin user",
    "/admin/look?for=Shared": "app shared",
    "/admin/look?for=../controllers/IndexController": "unseen",
    "/api/look?for=Db/AdminUser": "unseen",
    "/api/look?for=Db/AdminUser&register=admin": "admin only",
    "/api/look?for=Db/User&register=admin": "api user",
  };
  for (const [path, expected] of Object.entries(cases)) assert.equal(await text(app, path), expected, path);
  assert.deepEqual(app.logged, ["init"]);
  await app.within(async () => {
    assert.equal(String(await View.create("admin:base", { title: "<" })), "<h1>&lt;</h1>&lt;foot&gt;");
    await assert.rejects(View.create("base"), /views\/ has no "base"/);
    await assert.rejects(Application.registerModule("../x"), /There are: admin, api/);
  });
});

systemTest("A module's init.ts sees its own library, and may register modules that register it in turn", async () => {
  const init = (other) =>
    `${IMPORTS} export default async () => { await Application.library("Own"); await Application.registerModule("${other}"); };`;
  await using home = await folder({
    "modules/a/init.ts": init("b"),
    "modules/b/init.ts": init("a"),
    "modules/a/library/Own.ts": "",
    "modules/b/library/Own.ts": "",
    "modules/b/library/B.ts": 'export default "from b";',
    "modules/a/controllers/IndexController.ts":
      `${IMPORTS} export default class { indexAction() { return Application.library("B"); } }`,
    "modules/b/controllers/IndexController.ts": controller("Index", ["indexAction"]),
  });
  const app = testApp({ root: home.path });
  assert.deepEqual(await Promise.all(["/a", "/b", "/a"].map((path) => text(app, path))), [
    "from b",
    "Index.indexAction",
    "from b",
  ]);
});

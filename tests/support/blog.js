import { Client, CookieJar } from "@caldera/core";
import { CONFIG, ROOT, startServer } from "./system.js";

const BLOG = `${ROOT}examples/blog/main.ts`;
export const PNG = Uint8Array.fromBase64(
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==",
);
export const ADA = { name: "Ada <b>", email: "Ada@example.com", password: "correct horse" };

/** The arguments that run the blog with the permissions of its task, from any folder. */
export function blogArgs(...args) {
  const flags = JSON.parse(Deno.readTextFileSync(CONFIG)).tasks.blog.match(/--allow\S+/g);
  return [
    "run",
    "--config",
    CONFIG,
    ...flags.map((flag) => flag.replace("examples/", `${ROOT}examples/`)),
    BLOG,
    ...args,
  ];
}

/** Starts the blog as `deno task start` does, with its storage under `cwd`. */
export function startBlog(cwd, env) {
  return startServer(blogArgs("serve", "--migrate", "--seed"), { cwd, env });
}

/** A visitor of a running blog, who keeps cookies and follows redirects. */
export function visitor(site) {
  const client = new Client().setCookieJar(new CookieJar());
  const headers = { accept: "text/html" };
  const read = async (pending) => {
    const response = await pending;
    return { status: response.status, path: new URL(response.url).pathname, html: await response.text() };
  };
  const open = (path) => read(client.get(site.url + path, { headers }));
  async function submit(page, fields, { action = page, files } = {}) {
    const _csrf = /name="_csrf" value="([^"]*)"/.exec((await open(page)).html)?.[1];
    return await read(
      client.post(site.url + action, {
        headers: { ...headers, referer: site.url + page },
        fields: { _csrf, ...fields },
        files,
      }),
    );
  }
  return { open, submit };
}

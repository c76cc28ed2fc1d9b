import { checkOptions, type FileSource, toSource } from "../../core/mod.ts";
import type { MiddlewareFunction } from "../chain.ts";
import type { Context } from "../context.ts";
import { redirect } from "../redirect.ts";
import { requestPath, splitPath } from "../request_path.ts";
import { contentTypeOf, sendFile } from "../send_file.ts";

/** Options for {@linkcode staticFiles}. */
export interface StaticFilesOptions {
  /**
   * The path that the folder appears under.
   * @default {"/"}
   */
  prefix?: string;
  /**
   * Seconds that a browser may use its copy without asking again.
   * @default {0}
   */
  maxAge?: number;
  /**
   * The file that answers for a folder, or `false` for none.
   * @default {"index.html"}
   */
  index?: string | false;
}

/** Serves a folder, with ETags and ranges. It never serves dotfiles (`.well-known` aside), `..`, or links that lead out. */
export function staticFiles(
  directory: string | URL | FileSource,
  options: StaticFilesOptions = {},
): MiddlewareFunction {
  checkOptions("staticFiles()", options, ["prefix", "maxAge", "index"]);
  const source = toSource(directory);
  const prefix = (options.prefix ?? "").split("/").filter(Boolean);
  return async (ctx, next) => {
    const segments = splitPath(requestPath(ctx.request));
    const isUnder = prefix.every((segment, index) => segments[index] === segment);
    return isUnder && await findStaticFile(ctx, source, segments.slice(prefix.length), options) || next();
  };
}

/** The response for the file at these path segments, if `source` has one that may be served. */
export async function findStaticFile(
  ctx: Context,
  source: FileSource,
  segments: string[],
  { index = "index.html", maxAge = 0 }: StaticFilesOptions = {},
): Promise<Response | undefined> {
  const { request } = ctx;
  if (request.method !== "GET" && request.method !== "HEAD") return undefined;
  if (segments.some((segment, at) => /^$|^\.|[/\\]/.test(segment) && !(at === 0 && segment === ".well-known"))) {
    return undefined;
  }

  let path = segments.join("/");
  let file = await source.open(path);
  if (!file && index) {
    file = await source.open(path = [...segments, index].join("/"));
    // The page's relative links work only below a trailing slash.
    if (file && !ctx.url.pathname.endsWith("/")) return redirect(`${ctx.url.pathname}/${ctx.url.search}`, 301);
  }
  return file && sendFile(request, file, {
    "content-type": await contentTypeOf(path),
    "cache-control": maxAge > 0 ? `public, max-age=${maxAge}` : "no-cache",
    "x-content-type-options": "nosniff",
  });
}

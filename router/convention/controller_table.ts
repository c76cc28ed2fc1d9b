import { type FileSource, importDefault, isModulePath, separateWords, stemOf } from "../../core/mod.ts";
import { type Context, MethodNotAllowedError, parseAccept } from "../../http/mod.ts";
import { Controller, type ControllerClass } from "../controller.ts";
import { RouteError } from "../errors.ts";

/** One method of a controller that a URL can reach. */
export interface Action {
  /** The URL's segment. */
  slug: string;
  /** `ANY`, `AJAX`, or an HTTP method. */
  kind: string;
  /** The method's name. */
  method: string;
}

/** A controller with the actions that URLs can reach. */
export interface ControllerEntry {
  type: ControllerClass;
  actions: Map<string, Action[]>;
  hasFallback: boolean;
}

/** The URL segment for a name: `NewsList` and `vacationInCroatia` give `news-list` and `vacation-in-croatia`. */
export function toSlug(name: string): string {
  return separateWords(name, "-");
}

/** A segment as tables are keyed. Hyphens do not count, since `page2Action` could be `page2` or `page-2`. */
export function keyOf(segment: string): string {
  return segment.replace(/(?<=[a-z\d])-(?=\d)/g, "");
}

/** Imports the `…Controller` modules of one folder, by URL segment. */
export async function loadControllers(
  source: FileSource,
  alwaysRestful: boolean,
): Promise<Map<string, ControllerEntry>> {
  const table = new Map<string, ControllerEntry>();
  for (const path of (await source.list()).filter(isModulePath)) {
    const name = /^(\w+)Controller$/.exec(stemOf(path))?.[1];
    // A controller with no default export is meant for explicit routes only.
    if (!name || !("default" in await source.import(path))) continue;
    if (table.has(toSlug(name))) {
      throw new RouteError(`Two controllers in ${source} answer /${toSlug(name)}. Rename ${path}.`);
    }
    const type = await importDefault<ControllerClass>(source, path, "its controller class");
    const methods = methodsOf(type);
    const actions = methods.flatMap((method) => toAction(method, type.restful ?? alwaysRestful) ?? []);
    table.set(toSlug(name), {
      type,
      actions: Map.groupBy(actions, ({ slug }) => slug),
      hasFallback: methods.includes("fallback"),
    });
  }
  return table;
}

function methodsOf(type: ControllerClass): string[] {
  const names = new Set<string>();
  for (
    let at = type.prototype;
    at && at !== Controller.prototype && at !== Object.prototype;
    at = Object.getPrototypeOf(at)
  ) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(at))) {
      if (typeof value === "function") names.add(name);
    }
  }
  return [...names];
}

function toAction(method: string, isRestful: boolean): Action | undefined {
  if (isRestful) {
    const match = /^(get|post|put|patch|delete|options|head)([A-Z\d]\w*)?$/.exec(method);
    return match ? { slug: toSlug(match[2] ?? "index"), kind: match[1].toUpperCase(), method } : undefined;
  }
  const match = /^([a-z]\w*)(Action|Ajax)$/.exec(method);
  return match ? { slug: toSlug(match[1]), kind: match[2] === "Ajax" ? "AJAX" : "ANY", method } : undefined;
}

/** The method that serves a request at an action's segment. A restful action that lacks the request's method is a 405. */
export function chooseMethod({ actions }: ControllerEntry, slug: string, { request }: Context): string | undefined {
  const candidates = actions.get(keyOf(slug)) ?? [];
  const kinds = [request.method, request.method === "HEAD" && "GET", isAjax(request) && "AJAX", "ANY"];
  const chosen = kinds.values().flatMap((kind) => candidates.filter((action) => action.kind === kind)).next().value;
  if (!chosen && candidates.some(({ kind }) => kind !== "AJAX")) {
    throw new MethodNotAllowedError(candidates.map(({ kind }) => kind));
  }
  return chosen?.method;
}

function isAjax({ method, headers }: Request): boolean {
  if (method === "POST" && headers.get("x-requested-with")?.toLowerCase() === "xmlhttprequest") return true;
  return (parseAccept(headers.get("accept")).get("application/json") ?? 0) > 0;
}

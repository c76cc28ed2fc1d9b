import { RouteError } from "./errors.ts";
import type { Route } from "./route.ts";
import { RouteTree } from "./route_tree.ts";

/** A router's routes in order of priority, with the indexes on them. Those are built at first use after a change. */
export class RouteList {
  readonly routes: Route[] = [];
  /** The decoded segments of the directory that the router is installed in. */
  directory: string[] = [];
  #tree: RouteTree | undefined;
  #names: Map<string, Route> | undefined;

  add(route: Route, insert: boolean): void {
    if (insert) this.routes.unshift(route);
    else this.routes.push(route);
    this.invalidate();
  }

  invalidate(): void {
    this.#tree = this.#names = undefined;
  }

  get tree(): RouteTree {
    return this.#tree ??= new RouteTree(this.routes);
  }

  named(name: string): Route {
    this.#names ??= new Map(this.routes.toReversed().map((route) => [route.getName() ?? "", route]));
    const route = name === "" ? undefined : this.#names.get(name);
    if (!route) {
      throw new RouteError(
        `No route is named ${JSON.stringify(name)}. A group's and a route's names are joined by a dot.`,
      );
    }
    return route;
  }
}

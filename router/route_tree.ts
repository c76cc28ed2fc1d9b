import type { Chain } from "../http/mod.ts";
import type { Route } from "./route.ts";
import { SegmentPatterns } from "./segment_patterns.ts";
import { parametersOf } from "./slug.ts";

/** A route at one place in the tree. One with optional parameters has a place for each length. */
export interface Leaf {
  route: Route;
  rank: number;
  names: string[];
  constraints: (RegExp | undefined)[];
  /** The route with its middleware, once the router has composed them. */
  chain: Chain | undefined;
}

class Node {
  literals: Map<string, Node> | undefined = undefined;
  parameter: Node | undefined = undefined;
  patterns: SegmentPatterns<Node> | undefined = undefined;
  rest: Node | undefined = undefined;
  readonly leaves: Leaf[] = [];
  /** The best rank at or below this node. */
  readonly rank: number;

  constructor(rank: number) {
    this.rank = rank;
  }
}

/** One lookup: a depth-first walk that keeps the best-ranked match, and skips branches that cannot beat it. */
export class Search {
  leaf: Leaf | undefined = undefined;
  /** The parameters, once there is a leaf. */
  params!: Record<string, string>;
  readonly #segments: string[];
  readonly #accepts: string | ((route: Route) => boolean);
  readonly #values: string[] = [];
  #rank = Infinity;

  constructor(segments: string[], accepts: string | ((route: Route) => boolean)) {
    this.#segments = segments;
    this.#accepts = accepts;
  }

  visit(node: Node | undefined, depth: number, count: number): void {
    if (node === undefined || node.rank >= this.#rank) return;
    const values = this.#values;
    if (depth === this.#segments.length) this.#choose(node.leaves);
    else {
      const segment = this.#segments[depth];
      this.visit(node.literals?.get(segment), depth + 1, count);
      if (node.parameter && segment !== "") {
        values[count] = segment;
        this.visit(node.parameter, depth + 1, count + 1);
      }
      if (node.patterns) {
        for (const [child, captured] of node.patterns.match(segment)) {
          captured.forEach((value, index) => values[count + index] = value);
          this.visit(child, depth + 1, count + captured.length);
        }
      }
    }
    if (node.rest) {
      values[count] = this.#segments.slice(depth).join("/");
      this.#choose(node.rest.leaves);
    }
  }

  #choose(leaves: Leaf[]): void {
    for (const leaf of leaves) {
      if (leaf.rank >= this.#rank) return;
      if (!this.#fits(leaf)) continue;
      this.leaf = leaf;
      this.#rank = leaf.rank;
      this.params = {};
      for (let i = 0; i < leaf.names.length; i++) this.params[leaf.names[i]] = this.#values[i];
      return;
    }
  }

  #fits({ route, constraints }: Leaf): boolean {
    for (let i = 0; i < constraints.length; i++) if (constraints[i]?.test(this.#values[i]) === false) return false;
    const accepts = this.#accepts;
    return typeof accepts === "function"
      ? accepts(route)
      : route.methods === undefined || route.methods.includes(accepts);
  }
}

/** Routes by path segment, so that a lookup costs by the path's length and not by the number of routes. */
export class RouteTree {
  /** The chain for a request that matches no route, once the router has composed it. */
  miss: Chain | undefined;
  readonly #root = new Node(0);

  constructor(routes: readonly Route[]) {
    routes.forEach((route, rank) => this.#insert(route, rank));
  }

  /** Looks for the first route for these segments that answers a method, or passes a test. */
  find(segments: string[], accepts: string | ((route: Route) => boolean)): Search {
    const search = new Search(segments, accepts);
    search.visit(this.#root, 0, 0);
    return search;
  }

  /** The methods that some route answers at these segments. */
  methodsAt(segments: string[]): string[] {
    const methods: string[] = [];
    this.find(segments, (route) => (methods.push(...route.methods ?? []), false));
    return methods;
  }

  #insert(route: Route, rank: number): void {
    const names: string[] = [];
    let node = this.#root;
    const addLeaf = () =>
      node.leaves.push({
        route,
        rank,
        names: [...names],
        constraints: names.map((name) => route.constraints.get(name)),
        chain: undefined,
      });

    for (const segment of route.segments) {
      const [first] = segment;
      if (segment.length > 1) {
        node = (node.patterns ??= new SegmentPatterns()).add(segment, route.constraints, new Node(rank));
      } else if (typeof first === "string") {
        const literals = node.literals ??= new Map();
        if (!literals.has(first)) literals.set(first, new Node(rank));
        node = literals.get(first)!;
      } else {
        if (first.kind === "optional") addLeaf();
        node = first.kind === "rest" ? node.rest ??= new Node(rank) : node.parameter ??= new Node(rank);
      }
      names.push(...parametersOf([segment]).map(({ name }) => name));
    }
    addLeaf();
  }
}

import type { ColumnInfo } from "../schema/column.ts";
import type { ImportOptions } from "./import_options.ts";

/** One record of a file: its values by heading, and where it is. */
export interface SourceRecord {
  place: string;
  values: [heading: string, value: unknown][];
}

const simplify = (heading: string) => heading.normalize().toLowerCase().replace(/[\s_\ufeff-]+/g, "");

/** Finds the column that a heading names, whatever its case, spaces, hyphens and underscores. */
export class Headings {
  readonly #known = new Map<string, ColumnInfo | null | undefined>();
  readonly #simplified = new Map<string, ColumnInfo | null | undefined>();

  constructor(columns: ColumnInfo[], mapping: ImportOptions["columns"] = {}) {
    const named = (name: string | null) => name === null ? null : columns.find((column) => column.name === name);
    const pairs = [
      ...columns.map((column) => [column.name, column] as const),
      ...Object.entries(mapping).map(([heading, name]) => [heading, named(name)] as const),
    ];
    for (const [heading, column] of pairs) {
      this.#known.set(heading, column);
      this.#simplified.set(simplify(heading), column);
    }
  }

  /** The column; `null` if the heading is to be left out, and `undefined` if it is unknown. */
  find(heading: string): ColumnInfo | null | undefined {
    if (!this.#known.has(heading)) this.#known.set(heading, this.#simplified.get(simplify(heading)));
    return this.#known.get(heading);
  }
}

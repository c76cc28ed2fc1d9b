import { InvalidQueryError } from "../errors.ts";
import { Delete } from "../query/delete.ts";
import { Insert } from "../query/insert.ts";
import { Where } from "../query/where.ts";
import type { BaseModel } from "./base_model.ts";
import { keyColumnsOf, type ModelClass, tableOf } from "./model_class.ts";
import { ModelSelect } from "./model_select.ts";

/** How two tables are linked: the owner's `ownColumn` holds what the related table's `column` does, or a pivot pairs them. */
export interface Link {
  isMany: boolean;
  ownColumn: string;
  column: string;
  pivot?: { table: string; ownKey: string; relatedKey: string };
}

const OWNER = "caldera_owner";
const KEYS_PER_QUERY = 30_000;
const BUILT_IN = /^(constructor|save|get|set|fill|hasOne|hasMany|belongsTo|belongsToMany)$/;
const byName = new WeakMap<object, Map<string, unknown>>();
// A relation does not know the name of the method that made it, so it finds its loaded value by its link.
const byLink = new WeakMap<object, Map<string, string>>();

/** A model's loaded relations, by name. */
export function relatedOf(model: object): Map<string, unknown> {
  if (!byName.has(model)) byName.set(model, new Map());
  return byName.get(model)!;
}

/** The rows related to one model. Await it for them: a list, or one model, or `null`. If they were loaded, no query runs. */
export class Relation<M, Result> implements PromiseLike<Result> {
  readonly #owner: BaseModel;
  readonly #type: ModelClass<M>;
  readonly #link: Link;

  /**
   * Made by a model's `hasOne`, `hasMany`, `belongsTo` and `belongsToMany`.
   * @internal
   */
  constructor(owner: object, type: ModelClass<M>, link: Link) {
    this.#owner = owner as BaseModel;
    this.#type = type;
    this.#link = link;
  }

  /** The rows that `with()` or `load()` brought, without `await`. It throws if they were not loaded, and so exposes a query in a loop. */
  get loaded(): Result {
    const value = this.#cached();
    if (value !== undefined) return value;
    throw new InvalidQueryError(
      `This ${this.#owner.constructor.name}'s ${this.#type.name} relation is not loaded. Name it in with(), or await it.`,
    );
  }

  /** Reads the rows. */
  then<A = Result, B = never>(
    resolved?: ((value: Result) => A | PromiseLike<A>) | null,
    rejected?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    const cached = this.#cached();
    const reading = cached === undefined ? this.#read([this.#owner]).then(([value]) => value) : cached;
    return Promise.resolve(reading).then(resolved, rejected);
  }

  /** A query for the related rows, to narrow, sort or count. */
  select(): ModelSelect<M> {
    const key = this.#keyOf(this.#owner);
    return this.#query(key === null ? [] : [key]);
  }

  /** Links the rows with these keys through the pivot table. It needs `belongsToMany`. */
  async attach(...keys: unknown[]): Promise<void> {
    const { table, ownKey, relatedKey } = this.#changePivot();
    const rows = keys.map((key) => ({ [ownKey]: this.#keyOf(this.#owner), [relatedKey]: key }));
    await new Insert(table, rows).setAdapter(this.#type.adapter).exec();
  }

  /** Unlinks the rows with these keys. It needs `belongsToMany`. */
  async detach(...keys: unknown[]): Promise<void> {
    const { table, ownKey, relatedKey } = this.#changePivot();
    const links = new Delete(table).where(ownKey, this.#keyOf(this.#owner)).whereIn(relatedKey, keys);
    await links.setAdapter(this.#type.adapter).exec();
  }

  /**
   * Loads this relation for each of `owners`, and gives all the models that it found.
   * @internal
   */
  async loadFor(owners: object[], name: string): Promise<object[]> {
    const values = await this.#read(owners as BaseModel[]);
    for (const [index, owner] of owners.entries()) {
      relatedOf(owner).set(name, values[index]);
      byLink.set(owner, (byLink.get(owner) ?? new Map()).set(this.#signature(owner as BaseModel), name));
    }
    return [...new Set(values.flat())].filter((model) => model !== null) as object[];
  }

  #cached(): Result | undefined {
    const name = byLink.get(this.#owner)?.get(this.#signature(this.#owner));
    return name === undefined ? undefined : relatedOf(this.#owner).get(name) as Result;
  }

  // With the key in it, a changed foreign key no longer finds the old row.
  #signature(owner: BaseModel): string {
    return `${this.#type.name} ${JSON.stringify(this.#link)} ${textOf(this.#keyOf(owner))}`;
  }

  #changePivot(): NonNullable<Link["pivot"]> {
    if (!this.#link.pivot) {
      throw new InvalidQueryError("attach() and detach() are for belongsToMany. Set the foreign key instead.");
    }
    relatedOf(this.#owner).delete(byLink.get(this.#owner)?.get(this.#signature(this.#owner)) ?? "");
    return this.#link.pivot;
  }

  #keyOf(owner: BaseModel): unknown {
    const key = owner.get(this.#link.ownColumn);
    if (key !== undefined) return key;
    throw new InvalidQueryError(
      `This ${owner.constructor.name} has no "${this.#link.ownColumn}", which its relation needs. Save it, or select that column.`,
    );
  }

  #query(keys: unknown[]): ModelSelect<M> {
    const { column, pivot } = this.#link;
    const table = tableOf(this.#type);
    const bounds = new Where().whereIn(pivot ? `${pivot.table}.${pivot.ownKey}` : `${table}.${column}`, keys);
    const query = new ModelSelect(this.#type, undefined, bounds);
    return pivot ? query.innerJoin(pivot.table, `${pivot.table}.${pivot.relatedKey}`, `${table}.${column}`) : query;
  }

  async #read(owners: BaseModel[]): Promise<Result[]> {
    const { column, pivot, isMany } = this.#link;
    const table = tableOf(this.#type);
    const keys = [...new Set(owners.map((owner) => this.#keyOf(owner)))].filter((key) => key !== null);
    const groups = new Map<string, unknown[]>();
    for (let start = 0; start < keys.length; start += KEYS_PER_QUERY) {
      const query = this.#query(keys.slice(start, start + KEYS_PER_QUERY));
      if (pivot) query.field(`${table}.*`).field(`${pivot.table}.${pivot.ownKey}`, OWNER);
      for (const key of keyColumnsOf(this.#type)) query.orderBy(`${table}.${key}`);
      const rows = await query.fetchRows();
      const models = (this.#type as unknown as typeof BaseModel).hydrate(
        pivot ? rows.map(({ [OWNER]: _, ...row }) => row) : rows,
      );
      for (const [index, row] of rows.entries()) {
        const key = textOf(row[pivot ? OWNER : column]);
        if (!groups.get(key)?.push(models[index])) groups.set(key, [models[index]]);
      }
    }
    return owners.map((owner) => {
      const key = this.#keyOf(owner);
      const found = key === null ? [] : groups.get(textOf(key)) ?? [];
      return (isMany ? found : found[0] ?? null) as Result;
    });
  }
}

function textOf(key: unknown): string {
  return key instanceof Date ? key.toISOString() : String(key);
}

/** Loads relations for models of one class, in one query a relation. A dotted path loads each of its levels. */
export async function loadRelations(models: object[], paths: readonly string[]): Promise<void> {
  if (models.length === 0) return;
  for (const [name, group] of Map.groupBy(paths, (path) => path.split(".")[0])) {
    const method = (models[0] as Record<string, unknown>)[name];
    // A relation's method is never async. Calling `destroy` to see what it returns would delete the row.
    const isOwn = typeof method === "function" && method.constructor === Function && !BUILT_IN.test(name);
    const relation = isOwn ? method.call(models[0]) : undefined;
    if (!(relation instanceof Relation)) {
      throw new InvalidQueryError(`${models[0].constructor.name} has no relation named ${JSON.stringify(name)}.`);
    }
    await loadRelations(
      await relation.loadFor(models, name),
      group.map((path) => path.slice(name.length + 1)).filter(Boolean),
    );
  }
}

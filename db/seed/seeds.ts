import { type FileSource, importDefault, isModulePath, messageOf, stemOf, toSource } from "../../core/mod.ts";
import { resolveDatabase } from "../connections.ts";
import type { Database } from "../database.ts";
import { SeedError } from "../errors.ts";
import type { StepOptions } from "../migration/migrations.ts";
import type { AbstractSeeder } from "./abstract_seeder.ts";

/** The class of a seeder. */
export type SeederClass = new (database: Database, files?: FileSource) => AbstractSeeder;

interface Found {
  name: string;
  source: FileSource;
  path: string;
}

/** Runs seeders, each in a transaction. */
export class Seeds {
  readonly #database: Database;
  readonly #sources: FileSource[] = [];
  readonly #onStep: StepOptions["onStep"];

  /** Works on this database, the one with this name, or the default one. */
  constructor(database?: Database | string, { onStep }: StepOptions = {}) {
    this.#database = resolveDatabase(database);
    this.#onStep = onStep;
  }

  /** Adds a folder of seeders, with its subfolders. */
  path(directory: string | URL | FileSource): this {
    this.#sources.push(toSource(directory));
    return this;
  }

  /** Runs a seeder, given as its class or its file's stem; with none, all of them, by folder and then by name. It returns their names. */
  async seed(seeder?: SeederClass | string): Promise<string[]> {
    const all = await this.#find();
    if (typeof seeder === "function") {
      await this.#run(seeder.name, () => seeder, all.find(({ name }) => name === seeder.name));
      return [seeder.name];
    }
    const chosen = all.filter(({ name }) => seeder === undefined || name === seeder || name === `${seeder}Seeder`);
    if (seeder !== undefined && chosen.length === 0) {
      throw new SeedError(
        `There is no seeder "${seeder}". There are: ${all.map(({ name }) => name).join(", ") || "none"}.`,
      );
    }
    for (const found of chosen) {
      await this.#run(found.name, () => importDefault(found.source, found.path, "its seeder class"), found);
    }
    return chosen.map(({ name }) => name);
  }

  async #find(): Promise<Found[]> {
    const found: Found[] = [];
    for (const source of this.#sources) {
      for (const path of (await source.list()).filter(isModulePath)) {
        found.push({ name: stemOf(path.split("/").at(-1)!), source, path });
      }
    }
    return found;
  }

  async #run(name: string, load: () => SeederClass | Promise<SeederClass>, found: Found | undefined): Promise<void> {
    const started = performance.now();
    const folder = found?.path.split("/").slice(0, -1).reduce((source, name) => source.at(name), found.source) ??
      this.#sources[0];
    try {
      const type = await load();
      await this.#database.transaction(async () => {
        if (await new type(this.#database, folder).run() === false) throw new SeedError("run() returned false");
      });
    } catch (cause) {
      throw new SeedError(`${name} failed, and wrote nothing: ${messageOf(cause)}`, { cause });
    }
    this.#onStep?.({ name, action: "seeded", milliseconds: performance.now() - started });
  }
}

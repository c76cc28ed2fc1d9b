import { type FileSource, isModulePath, stemOf } from "../../core/mod.ts";
import { MigrationError } from "../errors.ts";

/** Where a migration is. */
export interface MigrationFile {
  source: FileSource;
  path: string;
}

const NAME = /^\d{4}(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])_\d{6}-[\w-]+$/;

/** The migrations of all these folders and their subfolders, by file stem, oldest first. */
export async function findMigrations(sources: FileSource[]): Promise<Map<string, MigrationFile>> {
  const files = new Map<string, MigrationFile>();
  for (const source of sources) {
    for (const path of await source.list()) {
      const name = stemOf(path.split("/").at(-1)!);
      if (!isModulePath(path) && !/^\d{8}.*\.(sql|php|c[jt]s|[A-Z]+)$/.test(path.split("/").at(-1)!)) continue;
      if (!NAME.test(name) || !isModulePath(path)) {
        throw new MigrationError(
          `${source}/${path} is not named like 20230615_162311-CreateFileTable.ts. Rename it, or move it out.`,
        );
      }
      const twin = files.get(name);
      if (twin && `${twin.source}/${twin.path}` !== `${source}/${path}`) {
        throw new MigrationError(`${twin.source}/${twin.path} and ${source}/${path} have the same name. Rename one.`);
      }
      files.set(name, { source, path });
    }
  }
  return new Map([...files].sort(([a], [b]) => a < b ? -1 : 1));
}

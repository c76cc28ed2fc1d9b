import {
  CalderaError,
  ignoreImpossible,
  ignoreMissing,
  KeyedQueue,
  messageOf,
  nodePath,
  streamFile,
} from "../../core/mod.ts";
import type { DiskEntry } from "../abstract_disk.ts";
import type { DiskDriver, StoredFile } from "../driver.ts";
import { DiskError } from "../errors.ts";
import { compareKeys, OWN_FOLDER } from "../key.ts";
import { Staging, syncFolder } from "./staging.ts";
import { TypeRecords } from "./type_records.ts";

const RENAME_ATTEMPTS = 10;

export class LocalDriver implements DiskDriver {
  readonly #root: string;
  readonly #staging: Staging;
  readonly #types: TypeRecords;
  /** Work on a key takes turns, so that a file and its type go together. */
  readonly #turns = new KeyedQueue();

  constructor(root: string) {
    this.#root = root;
    this.#staging = new Staging(this.#pathOf(`${OWN_FOLDER}/tmp`));
    this.#types = new TypeRecords(this.#pathOf(`${OWN_FOLDER}/types`), this.#staging);
  }

  async write(key: string, chunks: AsyncIterable<Uint8Array>, type: string): Promise<void> {
    let broken: { error: unknown } | undefined;
    async function* watched(): AsyncGenerator<Uint8Array> {
      try {
        yield* chunks;
      } catch (error) {
        broken = { error };
        throw error;
      }
    }
    await this.#staging.write(watched(), (path) => this.#turns.run([key], () => this.#commit(path, key, type)))
      .catch((error) => Promise.reject(broken ? broken.error : this.#failure(`write "${key}"`, error)));
  }

  open(key: string): Promise<StoredFile | undefined> {
    return this.#attempt(`read "${key}"`, [key], async () => {
      const info = await this.#inspect(key);
      if (!info?.isFile) return undefined;
      const version = versionOf(info);
      const read = (start: number, end: number) => this.#read(key, version, start, end);
      return { ...entryOf(key, info), version, type: await this.#types.get(key, version), read };
    });
  }

  delete(key: string): Promise<void> {
    return this.#attempt(`delete "${key}"`, [key], async () => {
      if (!(await this.#inspect(key))?.isFile) return;
      await Deno.remove(this.#pathOf(key)).catch(ignoreMissing);
      await this.#tidyAfter(key);
    });
  }

  move({ key, type }: StoredFile, to: string): Promise<void> {
    return this.#attempt(`move "${key}"`, [key, to], async () => {
      await this.#commit(this.#pathOf(key), to, type);
      await this.#tidyAfter(key);
    });
  }

  async *list(prefix: string): AsyncGenerator<DiskEntry> {
    const folder = prefix.slice(0, prefix.lastIndexOf("/") + 1);
    try {
      if (folder === "" || (await this.#inspect(folder.slice(0, -1)))?.isDirectory) yield* this.#walk(folder, prefix);
    } catch (error) {
      throw this.#failure(`list "${prefix}"`, error);
    }
  }

  probe(): Promise<void> {
    return this.#attempt("write", [], () => this.#staging.write([new Uint8Array(1)], () => Promise.resolve()));
  }

  async *#walk(folder: string, prefix: string): AsyncGenerator<DiskEntry> {
    const entries = await Array.fromAsync(Deno.readDir(this.#pathOf(folder))).catch(ignoreMissing) ?? [];
    const keys = entries.map(({ name, isDirectory }) => folder + name + (isDirectory ? "/" : ""));
    for (const key of keys.filter((key) => key.startsWith(prefix) && key !== `${OWN_FOLDER}/`).sort(compareKeys)) {
      if (key.endsWith("/")) yield* this.#walk(key, prefix);
      else {
        const info = await Deno.lstat(this.#pathOf(key)).catch(ignoreMissing);
        if (info?.isFile) yield entryOf(key, info);
      }
    }
  }

  async *#read(key: string, version: string, start: number, end: number): AsyncGenerator<Uint8Array<ArrayBuffer>> {
    try {
      using file = await Deno.open(this.#pathOf(key)).catch(ignoreMissing);
      if (!file || versionOf(await file.stat()) !== version) {
        throw new DiskError(`"${key}" was replaced or deleted before it was read. Get it again.`);
      }
      yield* streamFile(file, start, end);
    } catch (error) {
      throw this.#failure(`read "${key}"`, error);
    }
  }

  /** Gives the file at `path` its key. */
  async #commit(path: string, key: string, type: string): Promise<void> {
    const { at, info } = await this.#descend(key);
    if (info && !(at === key && info.isFile)) {
      const kind = info.isSymlink ? "a symbolic link" : info.isDirectory ? "a folder" : "a file";
      throw new DiskError(`"${key}" cannot be written, because "${at}" is ${kind} in ${this.#root}.`);
    }
    await this.#types.announce(key, type, info && versionOf(info));
    const target = this.#pathOf(key);
    for (let attempt = 1;; attempt++) {
      try {
        await Deno.mkdir(nodePath().dirname(target), { recursive: true });
        await Deno.rename(path, target);
        break;
      } catch (error) {
        // The deletion of a neighbour may have taken the empty folder away.
        const isRace = error instanceof Deno.errors.NotFound || error instanceof Deno.errors.AlreadyExists;
        if (!isRace || attempt === RENAME_ATTEMPTS) throw error;
      }
    }
    for (const folder of [...foldersOf(key), ""]) {
      await syncFolder(this.#pathOf(folder));
      if (folder.length < at.length) break;
    }
  }

  async #tidyAfter(key: string): Promise<void> {
    await this.#types.delete(key);
    const { rmdir } = process.getBuiltinModule("node:fs/promises");
    for (const folder of foldersOf(key)) {
      // It fails at the first that is not empty. Unlike Deno.remove(), it never takes a file that has the name by now.
      if (!await rmdir(this.#pathOf(folder)).then(() => true, () => false)) break;
    }
  }

  /** What is at a key, unless the way there leads through anything but real folders. */
  async #inspect(key: string): Promise<Deno.FileInfo | undefined> {
    const { at, info } = await this.#descend(key);
    return at === key ? info : undefined;
  }

  /** Follows a key to its end, or to the first segment that is not a real folder. */
  async #descend(key: string): Promise<{ at: string; info: Deno.FileInfo | undefined }> {
    const lstat = (at: string) => Deno.lstat(this.#pathOf(at)).catch(ignoreImpossible);
    for (const at of foldersOf(key).reverse()) {
      const info = await lstat(at);
      if (!info?.isDirectory) return { at, info };
    }
    return { at: key, info: await lstat(key) };
  }

  #attempt<T>(action: string, keys: string[], work: () => Promise<T>): Promise<T> {
    return this.#turns.run(keys, work).catch((error) => Promise.reject(this.#failure(action, error)));
  }

  #failure(action: string, cause: unknown): Error {
    if (cause instanceof CalderaError) return cause;
    return new DiskError(`The disk in ${this.#root} could not ${action}: ${messageOf(cause)}`, { cause });
  }

  #pathOf(key: string): string {
    return nodePath().join(this.#root, key);
  }
}

/** The folders around a key, the innermost first. */
function foldersOf(key: string): string[] {
  return [...key.matchAll(/\//g)].map(({ index }) => key.slice(0, index)).reverse();
}

function entryOf(key: string, { size, mtime }: Deno.FileInfo): DiskEntry {
  return { key, size, modified: mtime ?? new Date(0) };
}

function versionOf({ ino, size, mtime }: Deno.FileInfo): string {
  return [ino ?? 0, size, mtime?.getTime() ?? 0].map((number) => number.toString(36)).join(".");
}

import {
  checkOptions,
  delay,
  ignoreMissing,
  KeyedQueue,
  type Needs,
  nodePath,
  Resource,
  toPath,
} from "../../core/mod.ts";
import { SessionError } from "../errors.ts";
import type { SessionStore } from "../store.ts";

/** Options for a {@linkcode FileSessionStore}. */
export interface FileSessionStoreOptions {
  /** The folder, which is created if need be. Other files in it are left alone. */
  directory: string | URL;
}

const FILE_NAME = /^([\da-f]{64})\.session(\.part)?$/;

/** Keeps each session in a file that only its owner can read: the deadline on one line, then the data. */
export class FileSessionStore extends Resource implements SessionStore {
  readonly #directory: string;
  readonly #queue = new KeyedQueue();

  /** Reads the options. */
  constructor(options: FileSessionStoreOptions) {
    super();
    const { directory } = checkOptions("FileSessionStore", options, ["directory"]);
    this.#directory = toPath(directory);
  }

  /** The data, unless it is missing or expired. */
  async read(key: string): Promise<string | undefined> {
    const text = await Deno.readTextFile(this.#path(key)).catch((error) => {
      if (!(error instanceof Deno.errors.NotFound)) throw error;
      return "";
    });
    const newline = text.indexOf("\n");
    return Number(text.slice(0, newline)) > Date.now() ? text.slice(newline + 1) : undefined;
  }

  /** Stores the data if the present data is `expected`. */
  write(key: string, data: string, expiresAt: number, expected: string | undefined): Promise<boolean> {
    return this.#locked(key, async (path) => {
      if (await this.read(key) !== expected) return false;
      // A rename is atomic, so no reader sees half a file.
      await Deno.writeTextFile(`${path}.part`, `${expiresAt}\n${data}`, { mode: 0o600 });
      await Deno.rename(`${path}.part`, path);
      return true;
    });
  }

  /** Removes the data. */
  delete(key: string): Promise<void> {
    return this.#locked(key, (path) => Deno.remove(path).catch(ignoreMissing));
  }

  /** Removes expired sessions, and what a crash left half written. */
  async prune(): Promise<void> {
    for (const { name } of await Array.fromAsync(Deno.readDir(this.#directory)).catch(ignoreMissing) ?? []) {
      const [, key, isPartial] = FILE_NAME.exec(name) ?? [];
      if (!key) continue;
      await this.#locked(key, async () => {
        if (isPartial || await this.read(key) === undefined) {
          await Deno.remove(nodePath().join(this.#directory, name)).catch(ignoreMissing);
        }
      });
    }
  }

  /** Does nothing: no file stays open. */
  close(): Promise<void> {
    return Promise.resolve();
  }

  /** The folder. */
  needs(): Needs {
    return { read: [this.#directory], write: [this.#directory] };
  }

  #path(key: string): string {
    if (!FILE_NAME.test(`${key}.session`)) throw new SessionError("A session's key is 64 hexadecimal digits.");
    return nodePath().join(this.#directory, `${key}.session`);
  }

  /** Runs `work` under one of 16 locks, which other processes heed too and which die with their holder. */
  #locked<T>(key: string, work: (path: string) => Promise<T>): Promise<T> {
    return this.#queue.run([key[0]], async () => {
      const path = this.#path(key);
      await Deno.mkdir(this.#directory, { recursive: true, mode: 0o700 });
      using lock = await Deno.open(nodePath().join(this.#directory, `.lock-${key[0]}`), {
        create: true,
        write: true,
        mode: 0o600,
      });
      // lock() would hold one of the threads that the holder needs to finish.
      while (!await lock.tryLock(true)) await delay(1);
      return await work(path);
    });
  }
}

import type { HasNeeds } from "../core/mod.ts";

/** Where sessions and rate limits are kept between requests. A key is 64 hexadecimal digits, and its data is opaque text. */
export interface SessionStore extends HasNeeds {
  /** The data, or `undefined` if it is missing or expired. */
  read(key: string): Promise<string | undefined>;
  /**
   * Stores `data` until `expiresAt`, in milliseconds since 1970, but only if `read` would now give `expected`. The
   * comparison and the write are one atomic step. It tells whether it wrote.
   */
  write(key: string, data: string, expiresAt: number, expected: string | undefined): Promise<boolean>;
  /** Removes the data, if there is any. */
  delete(key: string): Promise<void>;
  /** Removes what has expired. */
  prune(): Promise<void>;
  /** Releases files and sockets. */
  close(): Promise<void>;
}

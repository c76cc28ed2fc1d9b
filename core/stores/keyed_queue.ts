/** Runs the work for each key one at a time, in order. */
export class KeyedQueue {
  readonly #tails = new Map<string, Promise<unknown>>();

  /** Runs `work` after all earlier work on any of its keys. */
  run<T>(keys: readonly string[], work: () => Promise<T>): Promise<T> {
    const earlier = keys.flatMap((key) => this.#tails.get(key) ?? []);
    const result = earlier.length > 0 ? Promise.all(earlier).then(work) : work();
    const forget = () => keys.forEach((key) => this.#tails.get(key) === tail && this.#tails.delete(key));
    const tail: Promise<void> = result.then(forget, forget);
    for (const key of keys) this.#tails.set(key, tail);
    return result;
  }
}

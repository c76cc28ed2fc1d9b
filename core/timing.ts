/** Resolves after so many milliseconds. */
export function delay(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** Settles as `work` does, or rejects with the error from `late` after `seconds`. The work itself is not stopped. */
export function withDeadline<T>(work: Promise<T>, seconds: number, late: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(late()), Math.min(seconds * 1000, 2 ** 31 - 1));
    work.then((value) => {
      clearTimeout(timer);
      resolve(value);
    }, (error) => {
      clearTimeout(timer);
      reject(error);
    });
  });
}

/** Makes a value once, on first use. A failure is not kept, so the next use tries again. */
export class Lazy<T> {
  readonly #make: () => Promise<T>;
  #promise: Promise<T> | undefined;

  constructor(make: () => Promise<T>) {
    this.#make = make;
  }

  /** The value. */
  get(): Promise<T> {
    return this.#promise ??= this.#make().catch((error) => {
      this.#promise = undefined;
      throw error;
    });
  }

  /** Forgets the value and hands it over for closing, if one was made. */
  async take(): Promise<T | undefined> {
    const promise = this.#promise;
    this.#promise = undefined;
    return await promise?.catch(() => undefined);
  }
}

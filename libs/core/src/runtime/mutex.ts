/** Runs tasks that share a key one after another, in the order in which they came. */
export class Mutex {
  readonly #tails = new Map<string, Promise<unknown>>();

  run<T>(task: () => Promise<T>, key = ''): Promise<T> {
    const result = (this.#tails.get(key) ?? Promise.resolve()).then(task);
    const tail = result.catch(() => undefined);
    this.#tails.set(key, tail);
    void tail.then(() => this.#tails.get(key) === tail && this.#tails.delete(key));
    return result;
  }
}

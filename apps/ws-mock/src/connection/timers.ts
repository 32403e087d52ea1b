/** The timers of one connection, which all end with it. */
export class Timers {
  #pending: Set<NodeJS.Timeout> | undefined;
  #ended = false;

  constructor(private readonly run: (task: () => void) => void) {}

  /** Gives what cancels it. */
  after(delayMs: number, task: () => void): () => void {
    if (this.#ended) return () => undefined;
    const pending = (this.#pending ??= new Set());
    const timer = setTimeout(() => {
      pending.delete(timer);
      this.run(task);
    }, delayMs);
    pending.add(timer);
    return () => {
      pending.delete(timer);
      clearTimeout(timer);
    };
  }

  end(): void {
    this.#ended = true;
    for (const timer of this.#pending ?? []) clearTimeout(timer);
    this.#pending = undefined;
  }
}

const TICK_MS = 100;

interface Wait {
  readonly patienceMs: number;
  readonly reject: (error: Error) => void;
  silentMs: number;
}

/**
 * Times commands out by how long the server has been silent. A plain timer would also cut off a large answer that is
 * still arriving, and would blame the server for the time in which this process was too busy to read.
 */
export class Watchdog {
  readonly #waits = new Set<Wait>();
  #timer: NodeJS.Timeout | undefined;
  #bytesSeen = 0;

  constructor(
    private readonly bytesRead: () => number,
    /** Called when a command has timed out, and no more patient one is still waiting. */
    private readonly onSilence: (error: Error) => void,
  ) {}

  watch<T>(answer: Promise<T>, patienceMs: number): Promise<T> {
    this.#timer ??= setInterval(() => this.#tick(), TICK_MS).unref();
    return new Promise((resolve, reject) => {
      const wait = { patienceMs, reject, silentMs: 0 };
      this.#waits.add(wait);
      void answer.then(resolve, reject).then(() => this.#waits.delete(wait));
    });
  }

  #tick(): void {
    if (this.#waits.size === 0) {
      clearInterval(this.#timer);
      this.#timer = undefined;
      return;
    }
    const bytes = this.bytesRead();
    const heard = bytes !== this.#bytesSeen;
    this.#bytesSeen = bytes;
    let expired: Wait | undefined;
    for (const wait of this.#waits) {
      wait.silentMs = heard ? 0 : wait.silentMs + TICK_MS;
      if (wait.silentMs < wait.patienceMs) continue;
      this.#waits.delete((expired = wait));
      wait.reject(silence(wait));
    }
    if (!expired) return;
    const { patienceMs } = expired;
    if (![...this.#waits].some((wait) => wait.patienceMs > patienceMs)) this.onSilence(silence(expired));
  }
}

function silence({ patienceMs }: Wait): Error {
  return new Error(`no answer for ${patienceMs} ms`);
}

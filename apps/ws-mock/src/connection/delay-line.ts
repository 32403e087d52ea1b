import type { Timers } from './timers.js';

interface Held {
  readonly dueAtMs: number;
  readonly bytes: number;
  readonly deliver: () => void;
}

/** Injected latency. As on a real network, the delays of several messages overlap, and none overtakes another. */
export class DelayLine {
  readonly #held: Held[] = [];
  #bytes = 0;

  constructor(
    private readonly timers: Timers,
    private readonly onDelivered: () => void,
  ) {}

  get length(): number {
    return this.#held.length;
  }

  get bytes(): number {
    return this.#bytes;
  }

  hold(delayMs: number, bytes: number, deliver: () => void): void {
    this.#bytes += bytes;
    if (this.#held.push({ dueAtMs: performance.now() + delayMs, bytes, deliver }) === 1) this.#release();
  }

  clear(): void {
    this.#held.length = this.#bytes = 0;
  }

  #release(): void {
    for (let next = this.#held[0]; next; next = this.#held[0]) {
      const earlyMs = next.dueAtMs - performance.now();
      if (earlyMs > 0) {
        this.timers.after(Math.ceil(earlyMs), () => {
          this.#release();
          this.onDelivered();
        });
        return;
      }
      this.#held.shift();
      this.#bytes -= next.bytes;
      next.deliver();
    }
  }
}

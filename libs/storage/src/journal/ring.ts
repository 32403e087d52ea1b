import type { Exchange } from './exchange.js';

/** One workspace's exchanges, oldest first. */
export class Ring {
  bytes = 0;
  truncated = false;
  /** Its place in `LargestFirst`. */
  rank = 0;
  #slots: (Exchange | undefined)[] = [];
  #start = 0;

  get length(): number {
    return this.#slots.length - this.#start;
  }

  push(exchange: Exchange): void {
    this.#slots.push(exchange);
    this.bytes += exchange.bytes;
  }

  /** Takes out the oldest; there must be one. */
  shift(): Exchange {
    const oldest = this.#slots[this.#start] as Exchange;
    this.#slots[this.#start++] = undefined;
    this.bytes -= oldest.bytes;
    // An array's own `shift` moves a long array on every call; this moves each slot once on average.
    if (this.#start >= this.length) {
      this.#slots = this.#slots.slice(this.#start);
      this.#start = 0;
    }
    return oldest;
  }

  after(sequence: number): Exchange[] {
    let first = this.#slots.length;
    while (first > this.#start && (this.#slots[first - 1] as Exchange).sequence > sequence) first--;
    return this.#slots.slice(first) as Exchange[];
  }
}

import { randomUUID } from 'node:crypto';

/** A source of chance. It is injected everywhere, so that `--seed` can make any answer repeatable. */
export abstract class Random {
  /** Uniform in [0, 1). */
  abstract next(): number;

  /** Uniform among the integers from `min` to `max`, both included. */
  int(min: number, max: number): number {
    return min + Math.floor(this.next() * (max - min + 1));
  }

  /** One of `items`, which must not be empty. */
  pick<T>(items: readonly T[]): T {
    return items[Math.floor(this.next() * items.length)] as T;
  }

  /** A version 4 UUID. */
  uuid(): string {
    const hex = (): string => (0x10000 + this.int(0, 0xffff)).toString(16).slice(1);
    const variant = this.int(8, 11).toString(16);
    return `${hex()}${hex()}-${hex()}-4${hex().slice(1)}-${variant}${hex().slice(1)}-${hex()}${hex()}${hex()}`;
  }
}

class SystemRandom extends Random {
  next(): number {
    return Math.random();
  }

  override uuid(): string {
    return randomUUID();
  }
}

export const systemRandom: Random = new SystemRandom();

/** The sfc32 generator (Chris Doty-Humphrey), started from the given parts. The same parts give the same sequence. */
export class SeededRandom extends Random {
  #a = 0x9e3779b9 | 0;
  #b = 0x243f6a88;
  #c = 0x6a09e667;
  #counter = 1;

  constructor(...parts: readonly (string | number | Uint8Array)[]) {
    super();
    for (const part of parts) {
      const bytes = part instanceof Uint8Array ? part : Buffer.from(String(part));
      for (const byte of bytes) this.#absorb(byte);
      this.#absorb(256);
    }
    for (let round = 0; round < 15; round++) this.#step();
  }

  next(): number {
    return (this.#step() >>> 0) / 2 ** 32;
  }

  #absorb(value: number): void {
    this.#c ^= Math.imul(value + 1, 0x85ebca6b);
    this.#step();
  }

  #step(): number {
    const result = (this.#a + this.#b + this.#counter++) | 0;
    this.#a = this.#b ^ (this.#b >>> 9);
    this.#b = (this.#c + (this.#c << 3)) | 0;
    this.#c = (((this.#c << 21) | (this.#c >>> 11)) + result) | 0;
    return result;
  }
}

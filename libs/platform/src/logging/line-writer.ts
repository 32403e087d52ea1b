import { createWriteStream, fstatSync } from 'node:fs';
import type { Writable } from 'node:stream';

const MAX_BACKLOG_BYTES = 4 * 1024 * 1024;
const CLOSE_TIMEOUT_MS = 1000;

/** Standard output, without ever blocking: Node.js writes to a terminal or a file synchronously, and to a pipe not. */
export function standardOutput(): Writable {
  const stats = fstatSync(1);
  return stats.isFIFO() || stats.isSocket() ? process.stdout : createWriteStream('', { fd: 1, autoClose: false });
}

/** Writes lines to a reader that may stall or go away. That costs lines, never memory or time. */
export class LineWriter {
  #dropped = 0;

  constructor(private readonly stream: Writable) {
    stream.on('error', () => undefined);
  }

  /** While this is so, lines need not even be formatted. */
  get stalled(): boolean {
    return this.stream.writableLength > MAX_BACKLOG_BYTES || !this.stream.writable;
  }

  write(text: string): void {
    if (this.stalled) this.drop(1);
    else this.stream.write(text);
  }

  drop(lines: number): void {
    this.#dropped += lines;
  }

  /** How many lines were dropped since the last call. */
  takeDropped(): number {
    const dropped = this.#dropped;
    this.#dropped = 0;
    return dropped;
  }

  /** Resolves when all is written, or the reader has had its time. */
  drain(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, CLOSE_TIMEOUT_MS);
      this.stream.write('', () => {
        clearTimeout(timer);
        resolve();
      });
    });
  }
}

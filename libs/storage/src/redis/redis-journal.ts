import { setTimeout as delay } from 'node:timers/promises';
import { type Journal, type JournalConfig, type JournalPage, Mutex, type Traffic } from '@mockforge/core';
import { capsOf } from '../journal/caps.js';
import { Rings } from '../journal/rings.js';
import type { Argument, Connection } from './connection.js';
import { BATCH_ENTRIES, batchesOf } from './journal-batches.js';
import { entriesOf } from './journal-bundle.js';
import { APPEND, CLEAR, CURSOR, READ } from './journal-scripts.js';
import { quoted } from './script.js';

const BATCH_DELAY_MS = 25;
const RETRY_DELAY_MS = 200;
const CLOSE_TIMEOUT_MS = 2000;

export class RedisJournal implements Journal {
  /** Under the journal's own caps, so it is bounded, and holds nothing that Redis would drop at once. */
  readonly #backlog: Rings;
  readonly #turns = new Mutex();
  /** What has been taken from the backlog and not yet sent. */
  #batches: Iterator<Argument[], undefined> | undefined;
  /** Sent without an answer. It goes again under the same number, by which Redis knows whether it has it. */
  #unconfirmed: Argument[] | undefined;
  #batchNumber = 1;
  #observedSinceFlush = 0;
  #queuedFlush: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(
    private readonly connection: Connection,
    private readonly limits: () => JournalConfig,
  ) {
    this.#backlog = new Rings(limits);
  }

  observe(traffic: Traffic): void {
    if (!this.#backlog.add(traffic)) return;
    if (++this.#observedSinceFlush === BATCH_ENTRIES) setImmediate(() => this.#flushUnwatched());
    else this.#flushAfter(BATCH_DELAY_MS);
  }

  markTruncated(workspaces: Iterable<string>): void {
    for (const workspace of workspaces) this.#backlog.markTruncated(workspace);
    this.#flushUnwatched();
  }

  /** Callers share a flush that has not started yet. */
  flush(): Promise<void> {
    return (this.#queuedFlush ??= this.#turns.run(async () => {
      this.#queuedFlush = undefined;
      try {
        await this.#sendBatches();
        this.#observedSinceFlush = 0;
        this.#batches = batchesOf(this.#backlog.take(), capsOf(this.limits()));
        await this.#sendBatches();
      } catch (error) {
        this.#flushAfter(RETRY_DELAY_MS);
        throw error;
      }
    }));
  }

  async read(workspace: string, after = 0): Promise<JournalPage> {
    await this.flush();
    const args = [...this.#caps, quoted(workspace), after];
    const [cursor, truncated, count, elements] = await this.connection.run<[number, 0 | 1, number, string[]]>(
      READ,
      args,
    );
    return { entries: elements.flatMap(entriesOf).slice(-count), cursor, truncated: truncated === 1 };
  }

  async cursor(workspace: string): Promise<number> {
    await this.flush();
    return this.connection.run(CURSOR, [quoted(workspace)]);
  }

  async clear(workspace: string): Promise<void> {
    // What is still on its way would otherwise arrive after the clearing.
    await this.flush();
    await this.connection.run(CLEAR, [quoted(workspace)]);
  }

  /** Writes what is queued, if Redis takes it in time. */
  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#timer);
    await Promise.race([this.flush().catch(() => undefined), delay(CLOSE_TIMEOUT_MS, undefined, { ref: false })]);
  }

  get #caps(): number[] {
    const { entries, bytes, totalBytes } = capsOf(this.limits());
    return [entries, bytes, totalBytes];
  }

  async #sendBatches(): Promise<void> {
    while ((this.#unconfirmed ??= this.#batches?.next().value)) {
      await this.connection.run(APPEND, [...this.#caps, this.#backlog.id, this.#batchNumber, ...this.#unconfirmed]);
      this.#unconfirmed = undefined;
      this.#batchNumber++;
    }
  }

  #flushAfter(delayMs: number): void {
    if (this.#timer || this.#closed) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      this.#flushUnwatched();
    }, delayMs);
  }

  /** A flush that fails tries again by itself, and the connection reports the outage. */
  #flushUnwatched(): void {
    this.flush().catch(() => undefined);
  }
}

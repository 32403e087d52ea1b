import { randomBytes } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import {
  BATCH_FORMAT,
  counted,
  InputError,
  type Mask,
  messageOf,
  Mutex,
  type RecordingBatch,
  Refusal,
  summaryOf,
} from '@mockforge/core';
import { maskPath } from '../redaction/redact-text.js';
import { type Capture, recordingOf } from './capture.js';

const BATCH_DELAY_MS = 25;
const RETRY_DELAY_MS = 250;
const BATCH_ENTRIES = 250;
const BATCH_BYTES = 1024 * 1024;
const MAX_HELD_BYTES = 128 * 1024 * 1024;
/** About what the objects of one exchange take. */
const OVERHEAD_BYTES = 2048;

export interface BacklogOptions {
  /** Resolves once the batch is safe from this process's end. After a failure it gets the same batch again. */
  readonly deliver: (batch: RecordingBatch) => Promise<void>;
  readonly warn: (message: string) => void;
  readonly onBug: (error: unknown) => void;
  readonly maxBytes?: number;
}

/** A batch, with what it takes out of the backlog. */
interface Shipment {
  readonly batch: RecordingBatch;
  readonly captures: number;
  readonly heldBytes: number;
}

const sizeOf = ({ request, headers, bytes }: Capture): number =>
  [request.path, request.search, ...request.headers, ...headers].reduce(
    (sum, text) => sum + text.length,
    OVERHEAD_BYTES + request.bytes.length + bytes.length,
  );

/** What this process has captured and not yet handed over. It redacts and sends in batches, and holds a bounded amount. */
export class Backlog {
  readonly #waiting: Capture[] = [];
  readonly #turns = new Mutex();
  #unconfirmed: Shipment | undefined;
  #heldBytes = 0;
  #added = 0;
  #settled = 0;
  #dropped = 0;
  #trouble: string | undefined;
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(private readonly options: BacklogOptions) {}

  /** Takes room for bytes that will become part of a capture. Without room, that exchange counts as dropped. */
  reserve(bytes: number): boolean {
    const { maxBytes = MAX_HELD_BYTES, warn } = this.options;
    const fits = this.#heldBytes + bytes <= maxBytes;
    if (fits) this.#heldBytes += bytes;
    else if (this.#dropped++ === 0)
      warn(`${maxBytes} bytes of recordings are waiting to be stored, so further exchanges are not recorded.`);
    return fits;
  }

  release(bytes: number): void {
    this.#heldBytes -= bytes;
  }

  add(capture: Capture): void {
    if (!this.reserve(sizeOf(capture))) return;
    this.#waiting.push(capture);
    this.#added++;
    this.#flushSoon();
  }

  warnSkipped({ method, path }: { method: string; path: string }, mask: Mask | undefined, why: string): void {
    this.options.warn(`${method} ${maskPath(path, mask)} is not recorded. ${why}`);
  }

  /** Resolves once all that was added before this call has been delivered. After a failure it tries again by itself. */
  async flush(): Promise<void> {
    const goal = this.#added;
    // One batch a turn, so that steady traffic cannot keep an earlier caller waiting.
    while (this.#settled < goal) await this.#turns.run(() => this.#sendBatch());
  }

  /** Delivers what it can, and says what is lost. */
  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    clearTimeout(this.#timer);
    await this.flush().catch((error: unknown) =>
      this.options.warn(
        `${counted(this.#added - this.#settled, 'recording')} could not be stored. ${messageOf(error)}`,
      ),
    );
  }

  async #sendBatch(): Promise<void> {
    if (this.#settled === this.#added) return;
    const { batch, captures, heldBytes } = (this.#unconfirmed ??= await this.#takeBatch());
    try {
      if (batch.entries.length > 0) await this.options.deliver(batch);
    } catch (error) {
      this.#report(error);
      this.#flushSoon();
      throw error;
    }
    this.#unconfirmed = this.#trouble = undefined;
    this.#settled += captures;
    this.release(heldBytes);
    if (this.#dropped === 0 || this.#settled < this.#added) return;
    this.options.warn(`Recording has caught up. It missed ${counted(this.#dropped, 'exchange')}.`);
    this.#dropped = 0;
  }

  async #takeBatch(): Promise<Shipment> {
    // Requests get a turn between batches, even when delivering does not wait for anything.
    await setImmediate();
    const entries: RecordingBatch['entries'][number][] = [];
    let [captures, heldBytes, bytes] = [0, 0, 0];
    for (const capture of this.#waiting) {
      if (captures === BATCH_ENTRIES || bytes >= BATCH_BYTES) break;
      captures++;
      heldBytes += sizeOf(capture);
      try {
        const recording = await recordingOf(capture);
        entries.push({ life: capture.life, recording });
        bytes += summaryOf(recording).bytes;
      } catch (error) {
        if (error instanceof InputError) this.warnSkipped(capture.request, capture.mask, error.message);
        else this.options.onBug(error);
      }
    }
    this.#waiting.splice(0, captures);
    const batch = { format: BATCH_FORMAT, id: randomBytes(12).toString('hex'), bytes, entries };
    return { batch, captures, heldBytes };
  }

  #report(error: unknown): void {
    if (messageOf(error) === this.#trouble) return;
    this.#trouble = messageOf(error);
    if (error instanceof Refusal) this.options.warn(`Recordings are held back. ${error.message}`);
    else this.options.onBug(error);
  }

  #flushSoon(): void {
    if (this.#timer || this.#closed) return;
    this.#timer = setTimeout(
      () => {
        this.#timer = undefined;
        this.flush().catch(() => undefined);
      },
      this.#trouble === undefined ? BATCH_DELAY_MS : RETRY_DELAY_MS,
    );
  }
}

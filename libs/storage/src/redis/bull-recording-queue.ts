import { setTimeout as delay } from 'node:timers/promises';
import { messageOf, type RecordingBatch, type RecordingQueue, Refusal } from '@mockforge/core';
import type { Queue } from 'bull';
import type { Connection } from './connection.js';
import type { RedisTarget } from './redis-url.js';
import { script } from './script.js';

const MAX_BATCHES = 5000;
const RECONNECT_DELAY_MS = 200;
const RETRY_DELAY_MS = 500;
const ADD_TIMEOUT_MS = 5000;
const CLOSE_TIMEOUT_MS = 1000;

/**
 * By default Bull waits a minute for the job of a worker that has died, and gives a job up when that happens twice.
 * Storing a batch again does no harm, so here it comes back soon, and always.
 */
const SETTINGS = { lockDuration: 2000, stalledInterval: 500, maxStalledCount: 1e9, retryProcessDelay: RETRY_DELAY_MS };
/** With no `backoff` a failed job goes straight back to `wait`, so it is always in one of the two lists of `PENDING`. */
const JOB_OPTIONS = { attempts: 1e9, removeOnComplete: true, stackTraceLimit: 1 };

/** Bull's getters read each list in a call of its own, between which a job can move, and they load the jobs' data. */
const PENDING = script(`
local ids = redis.call('LRANGE', prefix .. 'bull:recordings:wait', 0, -1)
for _, id in ipairs(redis.call('LRANGE', prefix .. 'bull:recordings:active', 0, -1)) do ids[#ids + 1] = id end
return ids`);

/** A job's id ends in its size, so the ids alone tell how much is waiting. */
const jobIdOf = ({ id, bytes }: RecordingBatch): string => `${id}.${bytes}`;
const bytesOf = (jobId: string): number => Number(jobId.slice(jobId.lastIndexOf('.') + 1));

/** Bull is loaded, and opens its connections, on first use. */
export class BullRecordingQueue implements RecordingQueue {
  #opening: Promise<Queue<RecordingBatch>> | undefined;
  #closed = false;

  constructor(
    private readonly connection: Connection,
    private readonly target: RedisTarget,
    private readonly prefix: string,
  ) {}

  async prepare(): Promise<void> {
    await this.#open();
  }

  async add(batch: RecordingBatch, maxBytes: number): Promise<void> {
    // This also fails at once while Redis is away, where Bull would keep each attempt for later.
    const waiting = await this.pending();
    const bytes = waiting.reduce((sum, id) => sum + bytesOf(id), batch.bytes);
    if (waiting.length >= MAX_BATCHES || (waiting.length > 0 && bytes > maxBytes))
      throw new Refusal('unavailable', 'The queue of recordings in Redis is full. Check that the admin role is up.');
    const queue = await this.#open();
    const added = queue.add(batch, { ...JOB_OPTIONS, jobId: jobIdOf(batch) });
    await within(ADD_TIMEOUT_MS, added).catch((error: unknown) => {
      throw new Refusal('unavailable', `Redis at ${this.target.address} is unavailable (${messageOf(error)}).`);
    });
  }

  async consume(store: (batch: RecordingBatch) => Promise<void>): Promise<void> {
    const queue = await this.#open();
    const working = queue.process(({ data }) =>
      store(data).catch(async (error: unknown) => {
        await delay(RETRY_DELAY_MS);
        throw error;
      }),
    );
    // It settles only when the queue is closed.
    working.catch(() => undefined);
  }

  pending(): Promise<string[]> {
    return this.connection.run(PENDING);
  }

  async close(): Promise<void> {
    this.#closed = true;
    const queue = await this.#opening;
    if (!queue) return;
    // Bull says goodbye to Redis, and would wait for one that is away.
    await within(CLOSE_TIMEOUT_MS, queue.close(true)).catch(() => undefined);
    for (const client of queue.clients) client.disconnect();
  }

  #open(): Promise<Queue<RecordingBatch>> {
    if (this.#closed) return Promise.reject(new Refusal('unavailable', 'The server is stopping.'));
    return (this.#opening ??= import('bull').then(
      // Bull swallows its connections' errors, and `connection` reports the same outage.
      ({ default: Bull }) =>
        new Bull<RecordingBatch>('recordings', {
          prefix: `${this.prefix}:bull`,
          redis: { ...this.target.options, retryStrategy: () => RECONNECT_DELAY_MS },
          settings: { ...SETTINGS },
        }),
    ));
  }
}

function within<T>(timeoutMs: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`no answer for ${timeoutMs} ms`)), timeoutMs);
    void work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

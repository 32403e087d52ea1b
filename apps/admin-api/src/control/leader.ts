import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { type Commit, type LiveReplica, Refusal, type ReplicaStatus, type Snapshot } from '@mockforge/core';
import { Signals } from '@mockforge/platform';
import type { RedisStores } from '@mockforge/storage';

/** After Redis has been away or emptied, every live replica has made itself known again within this time. */
const SETTLE_MS = 1000;
const RECHECK_MS = 100;
/** A replica that keeps its lease, yet does not follow for this long, is reported. */
const MAX_WAIT_MS = 30_000;

type Done = (status: ReplicaStatus) => boolean;

/** Publishes the admin's definitions to the replicas, and waits for them. */
export class Leader {
  readonly #id = `admin-${randomUUID()}`;
  readonly #signals: Signals<'acknowledge'>;
  readonly #acknowledgements = new EventEmitter<{ status: [ReplicaStatus] }>().setMaxListeners(0);
  #epoch = '';
  #settledAt = 0;
  #lastReachedAt = -Infinity;
  /** Why nothing can be published now. */
  trouble: string | undefined = 'The definitions are not published yet.';

  constructor(
    private readonly redis: RedisStores,
    prefix: string,
  ) {
    this.#signals = new Signals(redis.connectionOptions, prefix, 'acknowledge', (status) =>
      this.#acknowledgements.emit('status', status),
    );
  }

  get started(): Promise<void> {
    return this.#signals.started;
  }

  /** Renews the claim. Says whether Redis holds `version`, or has to be given a full copy. */
  async isPublished(version: number): Promise<boolean> {
    return this.#noting(async () => {
      const { holder, head } = await this.redis.feed.claim(this.#id);
      if (holder !== this.#id) {
        throw new Refusal(
          'unavailable',
          'Another admin is publishing to this Redis. Stop it, or give each deployment its own redis.prefix.',
        );
      }
      const now = performance.now();
      if (this.trouble !== undefined || !head || now - this.#lastReachedAt > SETTLE_MS)
        this.#settledAt = now + SETTLE_MS;
      this.#lastReachedAt = now;
      const published = head?.epoch === this.#epoch && head.version === version;
      if (published) this.trouble = undefined;
      return published;
    });
  }

  /** The replicas must load a full copy again, as the files have changed. */
  invalidate(): void {
    this.#epoch = '';
  }

  async publishAll(snapshot: Snapshot): Promise<void> {
    const epoch = randomUUID();
    await this.#noting(() => this.redis.feed.publish(snapshot, epoch));
    [this.#epoch, this.trouble] = [epoch, undefined];
    this.#signals.send('announce', {});
  }

  async publish(commit: Commit): Promise<void> {
    await this.#noting(() => this.redis.feed.commit(commit));
  }

  /** Resolves once every live replica serves `version`. */
  served(version: number): Promise<void> {
    return this.#waitUntil((status) => status.epoch === this.#epoch && status.version >= version);
  }

  /** Resolves once every live replica has written all that it had journalled before this call. */
  async flushed(): Promise<void> {
    const request = await this.#noting(() => this.redis.feed.requestFlush());
    await this.#waitUntil((status) => status.flushed >= request);
  }

  replicas(): Promise<readonly LiveReplica[]> {
    return this.redis.feed.replicas();
  }

  isCurrent(status: ReplicaStatus, version: number): boolean {
    return status.epoch === this.#epoch && status.version === version;
  }

  async close(): Promise<void> {
    await this.redis.feed.leave(this.#id).catch(() => undefined);
    await this.#signals.close();
  }

  /** Acknowledgements end the wait early; the registry, which also shows who has died, is what it rests on. */
  async #waitUntil(done: Done): Promise<void> {
    const deadline = performance.now() + MAX_WAIT_MS;
    const finished = new Set<string>();
    let pending: readonly ReplicaStatus[] = [];
    let wake = (): void => undefined;
    const allFinished = (): boolean => pending.every(({ id }) => finished.has(id));
    const listener = (status: ReplicaStatus): void => {
      if (done(status) && finished.add(status.id) && pending.length > 0 && allFinished()) wake();
    };
    this.#acknowledgements.on('status', listener);
    this.#signals.send('announce', {});
    try {
      for (;;) {
        const askedAt = performance.now();
        // A replica with no epoch serves nothing yet, and will look again before it does.
        pending = (await this.#noting(() => this.replicas())).filter((status) => status.epoch !== '' && !done(status));
        const complete = (): boolean => askedAt >= this.#settledAt && allFinished();
        if (complete()) return;
        if (askedAt > deadline)
          throw new Refusal(
            'unavailable',
            `The replica ${pending[0]?.id ?? ''} is alive but does not follow. See its log.`,
          );
        await new Promise<void>((resolve) => {
          const timer = setTimeout(resolve, RECHECK_MS);
          wake = () => (clearTimeout(timer), resolve());
        });
        if (complete()) return;
      }
    } finally {
      this.#acknowledgements.off('status', listener);
    }
  }

  async #noting<T>(call: () => Promise<T>): Promise<T> {
    try {
      return await call();
    } catch (error) {
      if (error instanceof Refusal) this.trouble = error.message;
      throw error;
    }
  }
}

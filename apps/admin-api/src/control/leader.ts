import { randomUUID } from 'node:crypto';
import { type Commit, Refusal, type ReplicaStatus, type Snapshot } from '@mockforge/core';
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
  /** The latest of each replica. The registry shows the same only after its next poll. */
  readonly #acknowledged = new Map<string, ReplicaStatus>();
  readonly #waiters = new Set<() => void>();
  #epoch = '';
  #settledAt = 0;
  #lastReachedAt = -Infinity;
  /** Why nothing can be published now. */
  trouble: string | undefined = 'The definitions are not published yet.';

  constructor(
    private readonly redis: RedisStores,
    prefix: string,
  ) {
    this.#signals = new Signals(redis.connectionOptions, prefix, 'acknowledge', (status) => {
      this.#acknowledged.set(status.id, status);
      for (const wake of this.#waiters) wake();
    });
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

  /** The live ones. */
  async replicas(): Promise<ReplicaStatus[]> {
    const live = await this.#noting(() => this.redis.feed.replicas());
    for (const id of this.#acknowledged.keys()) if (!live.some((each) => each.id === id)) this.#acknowledged.delete(id);
    return live.map((status) => this.#latest(status));
  }

  isCurrent(status: ReplicaStatus, version: number): boolean {
    return status.epoch === this.#epoch && status.version === version;
  }

  async close(): Promise<void> {
    await this.redis.feed.leave(this.#id).catch(() => undefined);
    await this.#signals.close();
  }

  #latest(polled: ReplicaStatus): ReplicaStatus {
    const heard = this.#acknowledged.get(polled.id);
    if (heard?.epoch !== this.#epoch) return polled;
    const stale = polled.epoch === this.#epoch && (heard.version < polled.version || heard.flushed < polled.flushed);
    return stale ? polled : heard;
  }

  /** Acknowledgements end the wait early; the registry, which also shows who has died, is what it rests on. */
  async #waitUntil(done: Done): Promise<void> {
    const deadline = performance.now() + MAX_WAIT_MS;
    this.#signals.send('announce', {});
    for (;;) {
      const askedAt = performance.now();
      // A replica with no epoch serves nothing yet, and will look again before it does.
      const serving = (await this.replicas()).filter(({ epoch }) => epoch !== '');
      const behind = (): ReplicaStatus | undefined => serving.find((status) => !done(this.#latest(status)));
      if (await this.#whenTrue(() => askedAt >= this.#settledAt && !behind())) return;
      if (askedAt > deadline) {
        throw new Refusal(
          'unavailable',
          `The replica ${behind()?.id ?? ''} is alive but does not follow. See its log.`,
        );
      }
    }
  }

  /** True as soon as an acknowledgement makes `test` so; false when it is time to read the registry again. */
  #whenTrue(test: () => boolean): boolean | Promise<boolean> {
    if (test()) return true;
    return new Promise((resolve) => {
      const finish = (result: boolean): void => {
        clearTimeout(timer);
        this.#waiters.delete(wake);
        resolve(result);
      };
      const wake = (): void => (test() ? finish(true) : undefined);
      const timer = setTimeout(finish, RECHECK_MS, false);
      this.#waiters.add(wake);
    });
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

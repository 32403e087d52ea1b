import {
  Catalog,
  Config,
  type Fault,
  LEASE_MS,
  mockSettingsOf,
  type Poll,
  Refusal,
  type ReplicaStatus,
  Report,
} from '@mockforge/core';
import type { RedisStores } from '@mockforge/storage';
import type { Runtime } from '../runtime.js';
import { Signals } from './signals.js';

const POLL_INTERVAL_MS = 250;

/** Keeps a replica's engine at the version that the admin has published, and tells the admin how far it is. */
export class Follower {
  readonly #signals: Signals<'announce'>;
  readonly #timer: NodeJS.Timeout;
  #epoch = '';
  #flushed = 0;
  /** Until then the admin waits for this replica, so it cannot have missed an acknowledged change. */
  #leaseEndsAt = 0;
  /** Why the last poll failed. While polls fail, the replica serves what it has. */
  #trouble: string | undefined;
  #running: Promise<void> = Promise.resolve();
  #queued: Promise<void> | undefined;
  #closed = false;
  #onCurrent: () => void = () => undefined;
  /** Resolves once the replica serves the current version. */
  readonly current = new Promise<void>((resolve) => (this.#onCurrent = resolve));

  constructor(
    private readonly runtime: Runtime,
    private readonly redis: RedisStores,
  ) {
    this.#signals = new Signals(
      redis.connectionOptions,
      runtime.config.redis.prefix,
      'announce',
      () => void this.#sync(),
    );
    this.#timer = setInterval(() => void this.#sync(), POLL_INTERVAL_MS);
    void this.#signals.started.then(() => this.#sync());
    runtime.engine.catchUp = () =>
      performance.now() < this.#leaseEndsAt || this.#trouble !== undefined ? undefined : this.#sync();
    runtime.readiness.push(() => this.#whyNotReady());
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#timer);
    await this.#running;
    // What it has served must be readable before the admin stops asking it.
    await Promise.all([this.redis.journal.flush().catch(() => undefined), this.runtime.backlog.close()]);
    await this.redis.feed.leave(this.runtime.messenger.address).catch(() => undefined);
    await this.#signals.close();
  }

  #whyNotReady(): string | undefined {
    if (this.#leaseEndsAt === 0) return this.#trouble ?? 'The admin role has not published the definitions yet.';
    for (const { secrets } of this.runtime.engine.catalog.workspaces.values())
      if (secrets.fault) return secrets.fault.message;
    return undefined;
  }

  get #status(): ReplicaStatus {
    const { config, engine, urls, listeners, messenger } = this.runtime;
    return {
      id: messenger.address,
      role: config.role,
      url: listeners[0] && urls[listeners[0].name],
      epoch: this.#epoch,
      version: engine.version,
      flushed: this.#flushed,
    };
  }

  /** Resolves after a poll that started later than this call. Polls never overlap, and callers share one. */
  #sync(): Promise<void> {
    return (this.#queued ??= this.#running.then(() => {
      this.#queued = undefined;
      return (this.#running = this.#closed ? Promise.resolve() : this.#poll());
    }));
  }

  async #poll(): Promise<void> {
    try {
      const [sentAt, before] = [performance.now(), this.#status];
      const poll = await this.redis.feed.poll(before);
      if (await this.#loadIfBehind(poll)) {
        // The admin may have moved on during the load, without waiting for a replica that was not yet serving.
        await this.#poll();
        this.#signals.send('acknowledge', this.#status);
        return;
      }
      this.#apply(poll);
      this.#trouble = undefined;
      if (this.#epoch === '') return;
      this.#leaseEndsAt = sentAt + LEASE_MS;
      this.#onCurrent();
      if (poll.flush !== this.#flushed) await this.#flush();
      this.#flushed = poll.flush;
      if (before.version !== this.runtime.engine.version || before.flushed !== this.#flushed)
        this.#signals.send('acknowledge', this.#status);
    } catch (error) {
      const trouble = error instanceof Error ? error.message : String(error);
      if (trouble !== this.#trouble && !(error instanceof Refusal)) this.runtime.logger.bug(error);
      this.#trouble = trouble;
    }
  }

  /** A full queue of recordings must not keep the journal from being read; the backlog reports its own trouble. */
  async #flush(): Promise<void> {
    await Promise.all([this.redis.journal.flush(), this.runtime.backlog.flush().catch(() => undefined)]);
  }

  async #loadIfBehind({ head, commits }: Poll): Promise<boolean> {
    const { engine, parts } = this.runtime;
    // A Redis that has lost its last writes is behind this replica, until the admin publishes again.
    if (!head || commits || (head.epoch === this.#epoch && head.version <= engine.version)) return false;
    const { epoch, version, definitions } = await this.redis.feed.load();
    const settings = definitions.find((definition) => definition.kind === 'settings');
    if (!settings) return false;
    if (settings.value.recorder.enabled && this.runtime.config.role === 'http') await this.redis.recordings.prepare();
    // An older admin publishes none of the sections that came after it.
    const catalog = new Catalog({ ...mockSettingsOf(new Config(), {}), ...settings.value }, parts, new Report());
    catalog.restore(
      definitions.map((put) => ({ put })),
      this.#warn,
    );
    await catalog.plugins?.start();
    engine.replace(catalog, version);
    this.#epoch = epoch;
    this.#reportSecrets(catalog.workspaces.keys());
    return true;
  }

  #apply({ commits = [] }: Poll): void {
    const { engine } = this.runtime;
    for (const { version, changes } of commits) {
      engine.catalog.restore(changes, this.#warn);
      engine.version = version;
      this.#reportSecrets(
        changes.flatMap((change) => ('put' in change && change.put.kind === 'workspace' ? change.put.workspace : [])),
      );
    }
  }

  #reportSecrets(workspaces: Iterable<string>): void {
    const { engine, logger } = this.runtime;
    for (const name of workspaces)
      for (const fault of engine.catalog.workspaces.get(name)?.secrets.fault?.faults ?? [])
        logger.fault('error', fault);
  }

  readonly #warn = (fault: Fault): void => this.runtime.logger.fault('warn', fault);
}

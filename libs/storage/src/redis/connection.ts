import { setTimeout as delay } from 'node:timers/promises';
import { codeOf, messageOf, Refusal } from '@mockforge/core';
import type { Redis } from 'ioredis';
import type { RedisTarget } from './redis-url.js';
import { FIRST_FORMAT, FORMAT, OTHER_FORMAT, type Script } from './script.js';
import { Watchdog } from './watchdog.js';

const RECONNECT_DELAY_MS = 200;
const HANDSHAKE_TIMEOUT_MS = 3000;
const PATIENCE_MS = 1000;
/** Redis is silent until a whole command has arrived, so each full mebibyte earns this much more. */
const PATIENCE_PER_MIB_MS = 250;

export type Argument = string | number;
export type Hash = Readonly<Record<string, string>>;
export type StateListener = (connected: boolean, cause?: string) => void;

/** Runs scripts on one connection, which it replaces for ever. Nothing is queued for later, and nothing is sent twice. */
export class Connection {
  readonly #closing = new AbortController();
  /** Those of this outage, so that each is reported once. */
  readonly #reportedCauses = new Set<string>();
  readonly #watchdog = new Watchdog(
    () => this.#ready?.stream.bytesRead ?? 0,
    (error) => this.#drop(error),
  );
  #ready: Redis | undefined;
  #drop: (error: unknown) => void = () => undefined;
  #cause = 'not connected yet';
  /** A command given right after the start waits for this, rather than fail against a healthy Redis. */
  #firstAttempt: Promise<void> | undefined;
  #onAttempted: () => void = () => undefined;

  constructor(
    private readonly Client: typeof Redis,
    private readonly target: RedisTarget,
    private readonly prefix: string,
    private readonly onState: StateListener,
  ) {
    this.#firstAttempt = new Promise<void>((resolve) => {
      this.#onAttempted = resolve;
      setTimeout(resolve, PATIENCE_MS).unref();
    }).then(() => (this.#firstAttempt = undefined));
    void this.#keepConnected();
  }

  get connected(): boolean {
    return this.#ready !== undefined;
  }

  /** @throws Refusal `unavailable`. The script may have run all the same, when its answer was lost. */
  run<T>(script: Script, args: readonly Argument[] = [], patienceMs = PATIENCE_MS): Promise<T> {
    const all = [0, `${this.prefix}:`, ...args];
    const bytes = args.reduce<number>((sum, arg) => sum + (typeof arg === 'string' ? arg.length : 0), 0);
    return this.#send(patienceMs + (bytes >> 20) * PATIENCE_PER_MIB_MS, (client) =>
      client.call('evalsha', [script.sha, ...all]).catch((error: unknown) => {
        if (!messageOf(error).startsWith('NOSCRIPT')) throw error;
        return client.call('eval', [script.source, ...all]);
      }),
    );
  }

  /** Whole hashes as of one instant. A script would hold Redis up several times as long, to copy them through Lua. */
  readHashes<T extends Hash[]>(names: readonly string[], patienceMs: number): Promise<T> {
    return this.#send(patienceMs, async (client) => {
      const transaction = client.multi().get(`${this.prefix}:format`);
      for (const name of names) transaction.hgetall(`${this.prefix}:${name}`);
      const results = (await transaction.exec()) ?? [];
      const format = (results[0]?.[1] ?? String(FORMAT)) as string;
      if (format !== String(FORMAT) && format !== String(FIRST_FORMAT)) throw new Error(`${OTHER_FORMAT} ${format}`);
      const failure = results.find(([error]) => error)?.[0];
      if (failure) throw failure;
      return results.slice(1).map(([, hash]) => hash);
    });
  }

  close(): void {
    this.#closing.abort();
    this.#drop(new Error('this server is stopping'));
  }

  async #send<T>(patienceMs: number, send: (client: Redis) => Promise<unknown>): Promise<T> {
    if (this.#firstAttempt) await this.#firstAttempt;
    const client = this.#ready;
    if (!client) throw this.#refusal(this.#cause);
    try {
      return (await this.#watchdog.watch(send(client), patienceMs)) as T;
    } catch (error) {
      // After a failover the name leads to the new primary, and this connection to a replica.
      if (messageOf(error).includes('READONLY') && client === this.#ready) this.#drop(error);
      throw this.#refusal(causeOf(error));
    }
  }

  async #keepConnected(): Promise<void> {
    const { signal } = this.#closing;
    do {
      await this.#connectUntilLost();
      await delay(RECONNECT_DELAY_MS, undefined, { signal }).catch(() => undefined);
    } while (!signal.aborted);
  }

  /** Each attempt has a client of its own, so no command of an earlier one can be replayed. */
  #connectUntilLost(): Promise<void> {
    const client = new this.Client({
      ...this.target.options,
      retryStrategy: null,
      enableOfflineQueue: false,
      disableClientInfo: true,
      maxLoadingRetryTime: RECONNECT_DELAY_MS,
      disconnectTimeout: 0,
    });
    return new Promise((resolve) => {
      let lost = false;
      const handshake = setTimeout(
        () => drop(new Error(`not ready within ${HANDSHAKE_TIMEOUT_MS} ms`)),
        HANDSHAKE_TIMEOUT_MS,
      );
      const drop = (error: unknown): void => {
        if (lost) return;
        lost = true;
        clearTimeout(handshake);
        client.disconnect();
        this.#onLost(causeOf(error));
        resolve();
      };
      this.#drop = drop;
      // Any error ends the attempt: after a failed SELECT, ioredis would carry on in database 0.
      client.on('error', drop).on('end', () => drop(new Error('the connection closed')));
      client.on('ready', () => {
        clearTimeout(handshake);
        if (!lost) this.#onReady(client);
      });
    });
  }

  #onReady(client: Redis): void {
    this.#ready = client;
    this.#reportedCauses.clear();
    this.#onAttempted();
    this.onState(true);
  }

  #onLost(cause: string): void {
    this.#ready = undefined;
    this.#cause = cause;
    this.#onAttempted();
    if (this.#closing.signal.aborted || this.#reportedCauses.has(cause)) return;
    this.#reportedCauses.add(cause);
    this.onState(false, cause);
  }

  #refusal(cause: string): Refusal {
    const { address } = this.target;
    const format = new RegExp(`${OTHER_FORMAT} (\\S+)`).exec(cause)?.[1];
    return new Refusal(
      'unavailable',
      format === undefined
        ? `Redis at ${address} is unavailable (${cause}).`
        : `Redis at ${address} holds format ${format} under the prefix "${this.prefix}", and this version knows only ` +
            `format ${FORMAT}. Upgrade MockForge, or set another MOCKFORGE_REDIS_PREFIX. Nothing was changed.`,
    );
  }
}

/** When every address of a name fails, Node.js gives an error with a code and no message. */
function causeOf(error: unknown): string {
  return (messageOf(error) || (codeOf(error) ?? 'the connection failed')).replace(/\.$/, '');
}

import { setTimeout } from 'node:timers/promises';
import type { ClientRedis, MessageHandler, ServerRedis } from '@nestjs/microservices';
import { firstValueFrom, timeout } from 'rxjs';

export interface Subscription {
  readonly channel: string;
  /** A call's result goes back to the sender; an event's does not. */
  readonly kind: 'event' | 'call';
  handle(payload: never): unknown;
}

const RETRY_DELAY_MS = 200;

/** Both ends of Nest's Redis transport. It loses what is sent while Redis is away. */
export class Transport {
  #client: ClientRedis | undefined;
  #server: ServerRedis | undefined;
  readonly #closing = new AbortController();
  /** Settles after the first attempt to connect. */
  readonly started: Promise<void>;

  constructor(
    private readonly connection: object,
    private readonly prefix: string,
    private readonly subscriptions: readonly Subscription[],
  ) {
    this.started = this.#connect();
  }

  emit(channel: string, payload: object): void {
    this.#client?.emit(`${this.prefix}:${channel}`, payload).subscribe({ error: () => undefined });
  }

  /** Rejects when no answer has come in time. */
  call<Answer>(channel: string, payload: object, timeoutMs: number): Promise<Answer> {
    if (!this.#client) return Promise.reject(new Error('Redis is not connected.'));
    return firstValueFrom(this.#client.send<Answer>(`${this.prefix}:${channel}`, payload).pipe(timeout(timeoutMs)));
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#disconnect();
  }

  /** Once connected, the transport reconnects by itself; only the first connection needs this to try again. */
  async #connect(): Promise<void> {
    const { ClientRedis, ServerRedis } = await import('@nestjs/microservices');
    if (this.#closing.signal.aborted) return;
    const options = {
      ...this.connection,
      retryAttempts: Infinity,
      retryDelay: RETRY_DELAY_MS,
      enableOfflineQueue: false,
      commandTimeout: 1000,
    };
    const [client, server] = [new ClientRedis(options), new ServerRedis(options)];
    [this.#client, this.#server] = [client, server];
    for (const subscription of this.subscriptions) {
      const handle = (payload: never): Promise<unknown> => Promise.resolve(subscription.handle(payload));
      server.addHandler(
        `${this.prefix}:${subscription.channel}`,
        handle as MessageHandler,
        subscription.kind === 'event',
      );
    }
    try {
      await new Promise<void>((resolve, reject) => {
        void server.listen((cause) => (cause ? reject(new Error('Cannot subscribe.', { cause })) : resolve()));
      });
      await client.connect();
    } catch {
      await this.#disconnect();
      setTimeout(RETRY_DELAY_MS, undefined, { signal: this.#closing.signal }).then(
        () => this.#connect(),
        () => undefined,
      );
    }
  }

  async #disconnect(): Promise<void> {
    const ends = [this.#client, this.#server];
    this.#client = this.#server = undefined;
    await Promise.allSettled(ends.map(async (end) => end?.close()));
  }
}

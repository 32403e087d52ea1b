import { setTimeout } from 'node:timers/promises';
import type { ReplicaStatus } from '@mockforge/core';
import type { ClientRedis, ServerRedis } from '@nestjs/microservices';

interface Payloads {
  /** From the admin: there is a commit or a flush request to fetch. */
  announce: object;
  /** From a replica: where it stands now. */
  acknowledge: ReplicaStatus;
}

const RETRY_DELAY_MS = 200;

/**
 * Events between the roles, over Nest's Redis transport. They only save waiting for the next poll:
 * one that is lost delays a change, and never loses it.
 */
export class Signals<Heard extends keyof Payloads> {
  #client: ClientRedis | undefined;
  #server: ServerRedis | undefined;
  readonly #closing = new AbortController();
  /** Settles after the first attempt to connect. */
  readonly started: Promise<void>;

  constructor(
    private readonly connection: object,
    private readonly prefix: string,
    private readonly heard: Heard,
    private readonly onSignal: (payload: Payloads[Heard]) => void,
  ) {
    this.started = this.#connect();
  }

  send<Name extends Exclude<keyof Payloads, Heard>>(name: Name, payload: Payloads[Name]): void {
    this.#client?.emit(`${this.prefix}:${name}`, payload).subscribe({ error: () => undefined });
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
    server.addHandler(
      `${this.prefix}:${this.heard}`,
      (payload: Payloads[Heard]) => Promise.resolve(payload).then(this.onSignal),
      true,
    );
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

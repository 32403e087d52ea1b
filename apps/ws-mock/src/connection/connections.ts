import { RateLimit, Refusal } from '@mockforge/core';
import { Runtime } from '@mockforge/platform';
import {
  type Cause,
  CLOSE_CONNECTIONS,
  type ConnectionView,
  type Frame,
  LIST_CONNECTIONS,
  type Selector,
  SEND_MESSAGE,
  unpack,
} from '@mockforge/ws';
import { Inject, Injectable } from '@nestjs/common';
import type { Connection } from './connection.js';
import { Rooms } from './rooms.js';

const SWEEP_INTERVAL_MS = 100;
const BY_ADMIN: Cause = { stage: 'admin', reason: 'closed through the admin API' };
const stopping = (): Refusal => new Refusal('unavailable', 'The server is stopping.');

interface PendingHandshake {
  refuse(refusal: Refusal): void;
}

/** The connections of this process: admits them, finds them for the admin API, and ends stale ones. */
@Injectable()
export class Connections {
  readonly #pending = new Set<PendingHandshake>();
  /** By workspace, then by id. One that is closing stays until its socket has gone. */
  readonly #held = new Map<string, Map<string, Connection>>();
  readonly #rate = new RateLimit();
  #count = 0;
  #sweeper: NodeJS.Timeout | undefined;
  /** Set once the server is stopping. */
  #onEmpty: (() => void) | undefined;

  constructor(
    @Inject(Runtime) private readonly runtime: Runtime,
    @Inject(Rooms) readonly rooms: Rooms,
  ) {
    const { messenger, metrics } = runtime;
    metrics.addGauge('mockforge_ws_connections', 'Open WebSocket connections.', () => this.#count);
    messenger.handle(LIST_CONNECTIONS, ({ selector, limit }) => {
      const found = this.#select(selector);
      return { views: found.slice(0, limit).map((each) => this.#view(each)), total: found.length };
    });
    messenger.handle(SEND_MESSAGE, ({ selector, frame, cause }) => this.#send(selector, unpack(frame), cause));
    messenger.handle(CLOSE_CONNECTIONS, ({ selector, closing }) => {
      const found = this.#select(selector);
      for (const connection of found) connection.closeNow(closing, BY_ADMIN);
      return found.length;
    });
  }

  /** Keeps a place for a handshake until `release`. @throws Refusal when there is none. */
  reserve(handshake: PendingHandshake): void {
    const { max_connections: max, max_connections_per_second: perSecond } =
      this.runtime.engine.catalog.settings.websocket;
    const options = { headers: ['Retry-After', '1'] };
    if (this.#onEmpty) throw stopping();
    if (this.#count + this.#pending.size >= max)
      throw new Refusal(
        'too_many_connections',
        `This server has its ${max} connections. Close some, or raise websocket.max_connections.`,
        options,
      );
    if (!this.#rate.take(perSecond, Date.now()))
      throw new Refusal(
        'rate_limited',
        `This server takes ${perSecond} connections a second. Raise websocket.max_connections_per_second.`,
        options,
      );
    this.#pending.add(handshake);
  }

  release(handshake: PendingHandshake): void {
    this.#pending.delete(handshake);
  }

  add(connection: Connection): void {
    const { id, handshake } = connection.facts;
    this.#held.set(
      handshake.workspace,
      (this.#held.get(handshake.workspace) ?? new Map<string, Connection>()).set(id, connection),
    );
    this.rooms.join(connection);
    if (++this.#count === 1) this.#sweeper = setInterval(() => this.#sweep(), SWEEP_INTERVAL_MS);
  }

  remove(connection: Connection): void {
    const { id, handshake } = connection.facts;
    this.rooms.leave(connection);
    const peers = this.#held.get(handshake.workspace);
    peers?.delete(id);
    if (peers?.size === 0) this.#held.delete(handshake.workspace);
    if (--this.#count > 0) return;
    clearInterval(this.#sweeper);
    this.#onEmpty?.();
  }

  /** Resolves once every socket has gone. */
  closeAll(): Promise<void> {
    return new Promise((resolve) => {
      this.#onEmpty = resolve;
      for (const handshake of this.#pending) handshake.refuse(stopping());
      for (const peers of this.#held.values()) {
        for (const connection of peers.values()) {
          goAway(connection, 'The server is stopping');
          connection.wire.hangUp();
        }
      }
      if (this.#count === 0) resolve();
    });
  }

  #send(selector: Selector, frame: Frame, cause: Cause): number {
    const found = this.#select(selector).filter(({ open }) => open);
    for (const connection of found) connection.guard(() => connection.send(frame, cause));
    return found.length;
  }

  #select({ workspace, id, endpoint, path, state }: Selector): Connection[] {
    const peers = this.#held.get(workspace);
    const candidates = id === undefined ? [...(peers?.values() ?? [])] : [peers?.get(id) ?? []].flat();
    return candidates.filter(
      ({ ended, facts, endpoint: own }) =>
        !ended &&
        (path === undefined || facts.handshake.path === path) &&
        (endpoint === undefined || own.id === endpoint) &&
        (state === undefined || facts.state === state) &&
        this.runtime.isCurrent(facts.workspace),
    );
  }

  #view({ facts, endpoint, wire, openedAtMs, sent }: Connection): ConnectionView {
    const { mask = (text: string): string => text } = facts.workspace.secrets;
    return {
      id: facts.id,
      endpoint: endpoint.id,
      mode: endpoint.mode,
      path: mask(facts.handshake.path),
      url: mask(facts.handshake.url),
      subprotocol: facts.subprotocol,
      state: mask(facts.state),
      replica: this.runtime.config.role === 'all' ? 'embedded' : this.runtime.messenger.address,
      remote_address: wire.stream.remoteAddress ?? '',
      connected_at: new Date(openedAtMs).toISOString(),
      messages_received: facts.received,
      messages_sent: sent,
    };
  }

  #sweep(): void {
    const { workspaces, settings } = this.runtime.engine.catalog;
    const { connection_timeout_ms: timeoutMs } = settings.websocket;
    const nowMs = Date.now();
    for (const [name, peers] of this.#held) {
      // They are in order of age, so if the first is of the present workspace, all are.
      const [oldest] = peers.values();
      const intact = workspaces.get(name)?.expired === false && this.runtime.isCurrent(oldest?.facts.workspace);
      if (intact && timeoutMs === 0) continue;
      for (const connection of peers.values()) {
        const { workspace } = connection.facts;
        if (!intact && (workspace.expired || !this.runtime.isCurrent(workspace)))
          goAway(connection, 'The workspace has ended');
        else if (timeoutMs > 0 && nowMs - connection.activeAtMs >= timeoutMs)
          goAway(connection, `Idle for ${timeoutMs} ms (websocket.connection_timeout_ms)`);
      }
    }
  }
}

function goAway(connection: Connection, reason: string): void {
  connection.closeNow({ code: 1001, reason }, { stage: 'listener', reason });
}

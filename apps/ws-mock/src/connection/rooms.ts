import { Runtime } from '@mockforge/platform';
import { BROADCAST, type Cause, encoded, type Frame, pack, unpack } from '@mockforge/ws';
import { Inject, Injectable } from '@nestjs/common';
import type { Connection } from './connection.js';

/** One read from a client can hold thousands of messages, and each may be for thousands of connections. */
const DELIVERIES_PER_TURN = 1000;
/** What a waiting broadcast counts for, besides its data. */
const OVERHEAD_BYTES = 512;

interface Broadcast {
  readonly frame: Frame;
  readonly cause: Cause;
  /** Undefined when it is on another replica. */
  readonly sender: Connection | undefined;
}

interface Backlog {
  readonly broadcasts: Broadcast[];
  /** A sender is not read until its latest has gone out. */
  readonly latest: Map<Connection, Broadcast>;
  bytes: number;
}

const roomOf = ({ facts: { handshake }, endpoint }: Connection): string =>
  `${handshake.workspace} ${endpoint.id} ${handshake.path}`;

const sizeOf = ({ frame }: Broadcast): number => frame.data.length + OVERHEAD_BYTES;

/** Carries a rule's broadcast to the connections on the sender's path, at a pace that leaves time for all else. */
@Injectable()
export class Rooms {
  readonly #members = new Map<string, Set<Connection>>();
  /** In the order in which they have their turn. */
  readonly #backlogs = new Map<string, Backlog>();
  /** In this turn of the event loop. */
  #deliveries = 0;

  constructor(@Inject(Runtime) private readonly runtime: Runtime) {
    runtime.messenger.handle(BROADCAST, ({ room, frame, cause }) =>
      this.#offer(room, { frame: unpack(frame), cause, sender: undefined }),
    );
  }

  join(connection: Connection): void {
    const room = roomOf(connection);
    this.#members.set(room, (this.#members.get(room) ?? new Set<Connection>()).add(connection));
  }

  leave(connection: Connection): void {
    const room = roomOf(connection);
    const members = this.#members.get(room);
    if (members?.delete(connection) && members.size === 0) this.#members.delete(room);
  }

  /** To all but the sender, here and on the other replicas. */
  broadcast(sender: Connection, frame: Frame, cause: Cause): void {
    const { runtime } = this;
    // Its workspace may have ended a moment ago, and a new one have taken the name.
    if (!runtime.isCurrent(sender.facts.workspace)) return;
    const room = roomOf(sender);
    if (runtime.redis) runtime.messenger.announce(BROADCAST, { room, frame: pack(frame), cause });
    this.#offer(room, { frame: encoded(frame), cause, sender });
  }

  #offer(room: string, broadcast: Broadcast): void {
    if (!this.#members.has(room)) return;
    let backlog = this.#backlogs.get(room);
    if (!backlog && this.#deliveries < DELIVERIES_PER_TURN) return this.#deliver(room, broadcast);
    if (!backlog) this.#backlogs.set(room, (backlog = { broadcasts: [], latest: new Map(), bytes: 0 }));
    const { sender } = broadcast;
    backlog.broadcasts.push(broadcast);
    backlog.bytes += sizeOf(broadcast);
    if (sender && !sender.ended) {
      backlog.latest.set(sender, broadcast);
      sender.wire.socket.pause();
    }
    // A sender on another replica cannot be paused, so the pace gives way before memory does.
    const { max_buffered_bytes: maxBytes } = this.runtime.engine.catalog.settings.websocket;
    while (backlog.bytes > maxBytes) this.#deliverOldest(room, backlog);
  }

  #deliver(room: string, { frame, cause, sender }: Broadcast): void {
    const members = this.#members.get(room);
    if (!members) return;
    if (this.#deliveries === 0) setImmediate(this.#nextTurn);
    this.#deliveries += members.size;
    for (const member of members) {
      if (member !== sender && this.runtime.isCurrent(member.facts.workspace))
        member.guard(() => member.send(frame, cause));
    }
  }

  #deliverOldest(room: string, backlog: Backlog): void {
    const broadcast = backlog.broadcasts.shift() as Broadcast;
    const { sender } = broadcast;
    backlog.bytes -= sizeOf(broadcast);
    this.#backlogs.delete(room);
    if (backlog.broadcasts.length > 0) this.#backlogs.set(room, backlog);
    this.#deliver(room, broadcast);
    if (!sender || backlog.latest.get(sender) !== broadcast) return;
    backlog.latest.delete(sender);
    if (!sender.ended) sender.wire.socket.resume();
  }

  readonly #nextTurn = (): void => {
    this.#deliveries = 0;
    // A room that has more waiting moves to the end of the map, where this loop meets it again.
    for (const [room, backlog] of this.#backlogs) {
      if (this.#deliveries >= DELIVERIES_PER_TURN) return;
      this.#deliverOldest(room, backlog);
    }
  };
}

import {
  InputError,
  type Random,
  RateLimit,
  Refusal,
  SeededRandom,
  systemRandom,
  type WebSocketSettings,
} from '@mockforge/core';
import type { Runtime } from '@mockforge/platform';
import {
  type Behaviour,
  type Cause,
  type Closing,
  type Conversation,
  type Endpoint,
  type Frame,
  type Handling,
  Message,
} from '@mockforge/ws';
import type { Facts } from '../handshake/facts.js';
import { ConnectionJournal } from './connection-journal.js';
import type { Connections } from './connections.js';
import { DelayLine } from './delay-line.js';
import { Timers } from './timers.js';
import { closingOfFault, type Wire } from './wire.js';

const INJECTED: Cause = { stage: 'chaos', reason: 'injected failure', error: true };
const TOO_LATE: Cause = { stage: 'miss', reason: 'the connection is about to close' };
const UNHANDLED: Cause = { stage: 'listener', reason: 'a condition or a transform failed on it', error: true };
const BY_CLIENT: Cause = { stage: 'listener', reason: 'closed by the client' };

/** One client's open WebSocket: it carries out what the endpoint's behaviour asks, within the limits. */
export class Connection implements Conversation {
  readonly openedAtMs = Date.now();
  activeAtMs = this.openedAtMs;
  sent = 0;
  /** False from the moment a close is asked for, which may be before it is sent. */
  open = true;
  readonly #journal: ConnectionJournal;
  readonly #rate = new RateLimit();
  readonly #timers = new Timers((task) => this.guard(task));
  #behaviour: Behaviour | undefined;
  #delayed: DelayLine | undefined;
  #onDrained: (() => void) | undefined;
  #cancelStall: (() => void) | undefined;
  #ended = false;
  /** An immediate answer shares its message's time, since reading the clock is a good part of its cost. */
  #answering = false;

  constructor(
    private readonly runtime: Runtime,
    private readonly connections: Connections,
    readonly facts: Facts,
    readonly endpoint: Endpoint,
    readonly wire: Wire,
    private chance: Random | undefined,
  ) {
    this.#journal = new ConnectionJournal(runtime, facts);
  }

  get limits(): WebSocketSettings {
    return this.runtime.engine.catalog.settings.websocket;
  }

  /** The close has been sent or received. Until then the client takes the connection to be open. */
  get ended(): boolean {
    return this.#ended;
  }

  get congested(): boolean {
    const { max_buffered_bytes: maxBytes, max_queued_messages: maxMessages } = this.limits;
    const { length = 0, bytes = 0 } = this.#delayed ?? {};
    return length > maxMessages / 2 || bytes > maxBytes / 2 || this.wire.isCongested(maxBytes);
  }

  start(behaviour: Behaviour): void {
    const { socket, stream } = this.wire;
    this.#behaviour = behaviour;
    this.connections.add(this);
    socket.on('message', (data, binary) => this.#receive(new Message(data as Buffer, binary)));
    socket.on('ping', (data) => {
      if (this.#isWithinRate() && this.#hasRoom()) socket.pong(data);
    });
    socket.on('pong', () => this.#isWithinRate());
    socket.on('error', (error) => this.#abort(closingOfFault(error)));
    socket.on('close', (code, reason) => {
      this.#end({ code, reason: reason.toString() }, BY_CLIENT);
      this.connections.remove(this);
    });
    stream.on('drain', () => this.guard(() => this.#checkCongestion()));
    this.guard(() => behaviour.start());
  }

  send(frame: Frame, cause: Cause): void {
    if (!this.open) return;
    const chaos = cause.stage === 'admin' ? undefined : this.endpoint.chaosIn(this.facts.workspace);
    if (!chaos && !this.#delayed?.length) return this.#write(frame, cause);
    const { delayMs = 0, failure } = chaos?.(this.#chance()) ?? {};
    if (failure) this.close({ code: 1011, reason: failure.message }, INJECTED, delayMs);
    else this.#hold(delayMs, Buffer.byteLength(frame.data), () => this.#write(frame, cause));
  }

  broadcast(frame: Frame, toSelf: boolean, cause: Cause): void {
    if (!this.open) return;
    this.connections.rooms.broadcast(this, frame, cause);
    // The others may get it later. The sender's copy keeps its place among its replies, and before its close.
    if (toSelf) this.send(frame, cause);
  }

  close(closing: Closing, cause: Cause, delayMs = 0): void {
    if (!this.open) return;
    this.open = false;
    this.#delayLine().hold(delayMs, 0, () => this.closeNow(closing, cause));
  }

  /** Ahead of any messages that are held in a delay. */
  closeNow(closing: Closing, cause: Cause): void {
    if (this.#end(closing, cause)) this.wire.close(closing);
  }

  drop(limit: string, what: string): void {
    this.#abort({ code: 1008, reason: `${what} (websocket.${limit})` });
  }

  after(delayMs: number, task: () => void): () => void {
    return this.#timers.after(delayMs, task);
  }

  whenDrained(task: () => void): void {
    this.#onDrained = task;
    this.#checkCongestion();
  }

  /** A fault in `task` ends this connection, and nothing else. */
  guard(task: () => void): void {
    try {
      task();
    } catch (error) {
      this.#fail(error);
    }
  }

  #receive(message: Message): void {
    if (!this.#isWithinRate()) return;
    this.facts.received++;
    if (!this.open) return this.#journal.received(message, TOO_LATE, this.activeAtMs);
    let handling: Handling | undefined;
    this.#answering = true;
    try {
      handling = (this.#behaviour as Behaviour).receive(message);
      this.#journal.received(message, handling, this.activeAtMs);
      handling.act?.(message);
    } catch (error) {
      if (!handling) this.#journal.received(message, UNHANDLED, this.activeAtMs);
      this.#fail(error);
    }
    this.#answering = false;
  }

  #isWithinRate(): boolean {
    if (!this.#rate.take(this.limits.max_messages_per_second, (this.activeAtMs = Date.now())))
      this.drop('max_messages_per_second', 'Too many messages a second');
    return !this.#ended;
  }

  #hasRoom(): boolean {
    if (this.wire.unreadBytes > this.limits.max_buffered_bytes)
      this.drop('max_buffered_bytes', 'The client has left too much unread');
    return !this.#ended;
  }

  #write(frame: Frame, cause: Cause): void {
    // The client may have begun to close, which `ws` reports only once that is over.
    if (!this.#hasRoom() || this.wire.socket.readyState !== this.wire.socket.OPEN) return;
    this.wire.send(frame);
    this.sent++;
    if (!this.#answering) this.activeAtMs = Date.now();
    this.#journal.sent(frame, cause, this.activeAtMs);
  }

  #delayLine(): DelayLine {
    return (this.#delayed ??= new DelayLine(this.#timers, () => this.#checkCongestion()));
  }

  #hold(delayMs: number, bytes: number, deliver: () => void): void {
    const delayed = this.#delayLine();
    const what = 'Too much is held in a delay';
    if (delayed.length >= this.limits.max_queued_messages) this.drop('max_queued_messages', what);
    else if (delayed.bytes > this.limits.max_buffered_bytes) this.drop('max_buffered_bytes', what);
    else delayed.hold(delayMs, bytes, deliver);
  }

  #checkCongestion(): void {
    const task = this.#onDrained;
    if (!task) return;
    const { max_buffered_bytes: maxBytes, stall_timeout_ms: timeoutMs } = this.limits;
    if (this.wire.isCongested(maxBytes)) {
      this.#cancelStall ??= this.after(timeoutMs, () =>
        this.drop('stall_timeout_ms', 'The client has stopped reading'),
      );
      return;
    }
    this.#cancelStall?.();
    this.#cancelStall = undefined;
    if (this.congested) return;
    this.#onDrained = undefined;
    task();
  }

  /** Chaos may be switched on after the handshake, which then took no turn in the workspace's sequence. */
  #chance(): Random {
    const { seed } = this.facts.workspace.settings;
    return (this.chance ??=
      seed === undefined ? systemRandom : new SeededRandom(seed, 'chaos', this.facts.handshake.url));
  }

  #fail(error: unknown): void {
    const known = error instanceof Refusal || error instanceof InputError;
    if (!known) this.runtime.logger.bug(error);
    const reason = known ? error.message : "Internal error. The server's log has the cause.";
    this.closeNow({ code: 1011, reason }, { stage: 'listener', reason, error: true });
  }

  /** For a client that is at fault: nothing more of it is read. */
  #abort(closing: Closing): void {
    this.closeNow(closing, { stage: 'listener', reason: closing.reason, error: true });
    if (this.wire.socket.isPaused) return;
    this.wire.socket.pause();
    this.wire.hangUp();
  }

  /** False when it had ended already. */
  #end(closing: Closing, cause: Cause): boolean {
    if (this.#ended) return false;
    [this.#ended, this.open, this.#onDrained] = [true, false, undefined];
    this.#timers.end();
    this.#delayed?.clear();
    this.#journal.closed(closing, cause);
    this.#behaviour?.stop?.(closing);
    return true;
  }
}

import type { OpenWebSocket } from '@mockforge/outbound';
import {
  type Behaviour,
  type Closing,
  type Frame,
  type Handling,
  Message,
  Recorder,
  type Upstream,
} from '@mockforge/ws';
import type { Connection } from '../connection/connection.js';
import { closingOfFault, Wire } from '../connection/wire.js';
import type { RecordingCourier } from './recording-courier.js';

/** Passes messages between a client and its upstream. A side that does not read pauses the other. */
export class Relay implements Behaviour {
  readonly #upstream: Wire;
  readonly #transforms: Upstream['transforms'];
  readonly #recorder: Recorder | undefined;
  /** What the upstream has sent, and a congested client is not ready for. Pausing does not stop what is read already. */
  readonly #backlog: Message[] = [];
  /** Set once the upstream has closed. The client gets the backlog first. */
  #ending: { readonly closing: Closing; readonly fault: string | undefined } | undefined;
  /** Set while the client is paused. */
  #cancelStall: (() => void) | undefined;

  constructor(
    private readonly client: Connection,
    { socket, stream }: OpenWebSocket,
    private readonly courier: RecordingCourier,
  ) {
    const { endpoint, facts } = client;
    this.#upstream = new Wire(socket, stream);
    this.#transforms = (endpoint.upstream as Upstream).transforms;
    this.#recorder = endpoint.mode === 'record' ? new Recorder(facts) : undefined;
  }

  start(): void {
    const { client } = this;
    const { socket, stream } = this.#upstream;
    socket.on('message', (data, binary) => {
      if (client.open && this.#backlog.push(new Message(data as Buffer, binary)) === 1) client.guard(this.#flush);
    });
    socket.on('ping', (data) => {
      // Pongs must not pile up for an upstream that does not read.
      if (!this.#upstream.isCongested(client.limits.max_buffered_bytes)) socket.pong(data);
    });
    socket.on('error', (error) =>
      this.#upstreamClosed(closingOfFault(error), `the upstream is at fault: ${error.message}`),
    );
    socket.on('close', (code, reason) => this.#upstreamClosed({ code, reason: reason.toString() }));
    stream.on('drain', () => this.#resumeClient());
    socket.resume();
  }

  receive(message: Message): Handling {
    this.#recorder?.fromClient(message);
    const { frame, cause } = this.#transforms.apply('to_upstream', message, this.client.facts);
    return { stage: cause.stage, reason: cause.reason, act: frame && (() => this.#toUpstream(frame)) };
  }

  stop(closing: Closing): void {
    const { client } = this;
    this.#backlog.length = 0;
    this.#upstream.close(closing);
    if (closing.code === 1001) this.#upstream.hangUp();
    const recording = this.#recorder?.finish(client.endpoint.id);
    if (recording) this.courier.deliver(client, recording);
  }

  readonly #flush = (): void => {
    const { client } = this;
    const { socket } = this.#upstream;
    while (client.open && this.#backlog.length > 0) {
      if (client.congested) {
        socket.pause();
        return client.whenDrained(this.#flush);
      }
      this.#toClient(this.#backlog.shift() as Message);
    }
    if (this.#ending) this.#closeClient(this.#ending.closing, this.#ending.fault);
    else if (socket.isPaused) socket.resume();
  };

  #toClient(message: Message): void {
    const { client } = this;
    const { frame, cause } = this.#transforms.apply('to_client', message, client.facts);
    if (!frame) return;
    this.#recorder?.toClient(frame);
    client.send(frame, cause);
  }

  #toUpstream(frame: Frame): void {
    const { client } = this;
    const { max_buffered_bytes: maxBytes, stall_timeout_ms: timeoutMs } = client.limits;
    this.#upstream.send(frame);
    if (this.#cancelStall || !this.#upstream.isCongested(maxBytes)) return;
    client.wire.socket.pause();
    this.#cancelStall = client.after(timeoutMs, () => {
      client.drop('stall_timeout_ms', 'The upstream has stopped reading');
      this.#upstream.hangUp();
    });
  }

  #resumeClient(): void {
    if (!this.#cancelStall || this.client.ended) return;
    this.#cancelStall();
    this.#cancelStall = undefined;
    this.client.wire.socket.resume();
  }

  #upstreamClosed(closing: Closing, fault?: string): void {
    this.#ending ??= { closing, fault };
    this.#resumeClient();
    if (this.#backlog.length === 0) this.client.guard(this.#flush);
  }

  #closeClient(closing: Closing, fault: string | undefined): void {
    if (!this.client.open) return;
    this.#recorder?.closedByUpstream(closing);
    const error = fault !== undefined || closing.code === 1006;
    this.client.close(closing, { stage: 'proxy', reason: fault ?? 'closed by the upstream', error });
  }
}

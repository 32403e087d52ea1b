import { Metadata, type ServerInterceptingCallInterface } from '@grpc/grpc-js';
import { GRPC_STATUS, type HeaderList, Refusal } from '@mockforge/core';
import { refusalStatus, type Status, StatusError, type Wire } from '@mockforge/grpc';
import { dropOverflowedDeadline, interceptOwnStatus, releaseOnClose, wasReset } from './grpc-js-internals.js';

type Call = ServerInterceptingCallInterface;
type SentStatus = Parameters<Call['sendStatus']>[0];

const CANCELLED: Status = { code: GRPC_STATUS.CANCELLED, message: 'The client cancelled the call.', trailers: [] };
const DEADLINE_SLACK_MS = 50;

function listOf(metadata: Metadata): HeaderList {
  const list: string[] = [];
  for (const [name, values] of Object.entries(metadata.toJSON()))
    for (const value of values) list.push(name, typeof value === 'string' ? value : value.toString('base64'));
  return list;
}

function metadataOf(list: HeaderList): Metadata {
  const metadata = new Metadata();
  for (let at = 0; at < list.length; at += 2) {
    const [name, value] = [list[at] as string, list[at + 1] as string];
    metadata.add(name, name.endsWith('-bin') ? Buffer.from(value, 'base64') : value);
  }
  return metadata;
}

function sentStatusOf({ code, message, trailers, details: rich }: Status): SentStatus {
  // Half of a surrogate pair, as a cut leaves it, would make the encoding of the message throw.
  const details = message === '' ? '' : Buffer.from(message).toString();
  const sent = rich ? [...trailers, 'grpc-status-details-bin', rich.bytes.toString('base64')] : trailers;
  // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- Core has the same codes without grpc-js.
  return { code, details, metadata: sent.length > 0 ? metadataOf(sent) : null };
}

function explained({ code, details }: { code: number; details: string }): Status {
  if (code === GRPC_STATUS.DEADLINE_EXCEEDED) return { code, message: 'The deadline has passed.', trailers: [] };
  const refusal =
    code === GRPC_STATUS.RESOURCE_EXHAUSTED
      ? new Refusal('body_too_large', `${details}. Raise grpc.max_message_bytes to send more.`)
      : new Refusal('malformed_request', `${details}.`);
  return refusalStatus(refusal, code);
}

/** A call of grpc-js below its streams, where a message is read only when it is asked for. */
export class GrpcWire implements Wire {
  metadata: HeaderList = [];
  abortedWith: Status | undefined;
  readonly #sendStatus: Call['sendStatus'];
  /** One read or one write is awaited at a time. */
  #resolve: ((message: Buffer | undefined) => void) | undefined;
  #reject: ((error: Error) => void) | undefined;
  #gone: AbortController | undefined;
  #ended = false;

  constructor(
    readonly path: string,
    private readonly call: Call,
  ) {
    dropOverflowedDeadline(call);
    releaseOnClose(call);
    this.#sendStatus = interceptOwnStatus(call, (own) => {
      this.#abort(wasReset(call) ? CANCELLED : explained(own));
      return this.abortedWith ? sentStatusOf(this.abortedWith) : own;
    });
    call.start({
      onReceiveMetadata: (metadata) => (this.metadata = listOf(metadata)),
      onReceiveMessage: (message: Buffer) => this.#resolve?.(message),
      onReceiveHalfClose: () => (wasReset(call) ? this.#cancel() : this.#resolve?.(undefined)),
      onCancel: () => this.#cancel(),
    });
    if (wasReset(call)) this.#cancel();
  }

  get gone(): AbortSignal {
    this.#gone ??= new AbortController();
    if (this.abortedWith) this.#gone.abort();
    return this.#gone.signal;
  }

  read(): Promise<Buffer | undefined> {
    return this.#await(() => this.call.startRead());
  }

  sendHeaders(headers: HeaderList): void {
    if (!this.abortedWith) this.call.sendMetadata(metadataOf(headers));
  }

  send(message: Buffer): Promise<unknown> {
    return this.#await(() => this.call.sendMessage(message, () => this.#resolve?.(undefined)));
  }

  end(status: Status): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#sendStatus(sentStatusOf(status));
  }

  /** Ends the call from outside. */
  interrupt(status: Status): void {
    if (this.#ended) return;
    this.#abort(status);
    this.#sendStatus(sentStatusOf(status));
  }

  #await(begin: () => void): Promise<Buffer | undefined> {
    return new Promise((resolve, reject) => {
      if (this.abortedWith) return reject(new StatusError(this.abortedWith));
      this.#resolve = resolve;
      this.#reject = reject;
      begin();
    });
  }

  /** A client resets its stream when its deadline passes, often just before the server's own timer would fire. */
  #cancel(): void {
    if (this.#ended) return;
    const overdue = Math.abs(Number(this.call.getDeadline()) - Date.now()) <= DEADLINE_SLACK_MS;
    this.#abort(overdue ? explained({ code: GRPC_STATUS.DEADLINE_EXCEEDED, details: '' }) : CANCELLED);
  }

  #abort(status: Status): void {
    if (this.#ended) return;
    this.#ended = true;
    this.abortedWith = status;
    this.#gone?.abort();
    this.#reject?.(new StatusError(status));
  }
}

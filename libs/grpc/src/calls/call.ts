import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  asRefusal,
  Body,
  DEFAULT_WORKSPACE,
  GRPC_STATUS,
  GRPC_STREAM_END,
  headerIn,
  type Json,
  messageOf,
  MockRequest,
  Refusal,
  type Workspace,
  WORKSPACE_HEADER,
} from '@mockforge/core';
import { GrpcMocks } from '../grpc-mocks.js';
import { countFields } from '../messages/field-count.js';
import type { Method } from '../protos/method.js';
import { Conversation, type Requests, type Turn } from './conversation.js';
import { Entry } from './entry.js';
import { GrpcExchange } from './exchange.js';
import { OK, refusalStatus, type Status, StatusError } from './status.js';
import type { CallHost, Wire } from './wire.js';

/** One read from the network may hold thousands of messages, so a stream lets other calls in after this many. */
const MESSAGES_PER_TURN = 32;
/** A message may have as many fields as it may have bytes, and always this many. A small one is not worth counting. */
const [MIN_FIELD_LIMIT, UNCOUNTED_BYTES] = [1_000_000, 2048];
/** A message with more is decoded in the way that suits a large one. */
const LARGE_FIELDS = 20_000;

const refused = (code: number, refusal: Refusal): StatusError => new StatusError(refusalStatus(refusal, code));

/** One call from its metadata to its status. It reads the client's messages, and sees that each is journalled. */
export class GrpcCall implements Requests {
  readonly #workspaceName: string;
  readonly #startedAt = performance.now();
  #method: Method | undefined;
  /** Set when the call has several entries. */
  #id: string | undefined;
  #entry: Entry | undefined;
  #count = 0;

  constructor(
    private readonly wire: Wire,
    private readonly host: CallHost,
  ) {
    this.#workspaceName = headerIn(wire.metadata, WORKSPACE_HEADER) ?? DEFAULT_WORKSPACE;
  }

  /** Never rejects. */
  async run(): Promise<void> {
    const { wire, host } = this;
    let status: Status;
    try {
      host.admit();
      const catchingUp = host.engine.catchUp?.();
      if (catchingUp) await catchingUp;
      const method = (this.#method = this.#findMethod());
      if (method.streamsRequests) this.#id = randomUUID();
      status = await new Conversation(this, wire, method, host.liveState, host.serviceAt(wire.path)).run();
    } catch (error) {
      status = this.#statusOf(error);
    }
    wire.end(status);
    this.#finishEntry(wire.abortedWith ?? status);
  }

  async only(): Promise<Turn> {
    const bytes = await this.wire.read();
    if (bytes && !(await this.wire.read())) return this.#turnOf(bytes);
    const detail = `${this.wire.path} takes one request message, and got ${bytes ? 'more' : 'none'}.`;
    throw refused(GRPC_STATUS.UNIMPLEMENTED, new Refusal('malformed_request', detail));
  }

  async next(): Promise<Turn | undefined> {
    this.#finishEntry(OK);
    if ((this.#count + 1) % MESSAGES_PER_TURN === 0) await nextTurn();
    const bytes = await this.wire.read();
    if (!bytes) return undefined;
    await this.host.engine.catchUp?.();
    return this.#turnOf(bytes);
  }

  end(): Turn {
    const entry = this.#beginEntry(GRPC_STREAM_END, Body.EMPTY);
    const { codec, descriptor } = this.#method as Method;
    return this.#turn(entry, codec.empty(descriptor.input));
  }

  keepOpen({ stage, reason }: Entry): Entry {
    this.#id = randomUUID();
    this.#finishEntry(OK);
    const end = this.#beginEntry(GRPC_STREAM_END, Body.EMPTY);
    end.answeredBy(stage, reason);
    return end;
  }

  /** Looked up for each message, so that a stream sees the stubs, the clock and the chaos of the moment. */
  get #workspace(): Workspace {
    return this.host.engine.catalog.workspace(this.#workspaceName);
  }

  #findMethod(): Method {
    const mocks = new GrpcMocks(this.#workspace.layers);
    const method = mocks.method(this.wire.path);
    if (method) return method;
    const [, service = '', ...name] = this.wire.path.split('/');
    const { message, fix } = mocks.explainMiss(service, name.join('/'));
    this.#beginEntry('POST', Body.EMPTY).answeredBy('miss', '');
    throw refused(GRPC_STATUS.UNIMPLEMENTED, new Refusal('no_match', `${message} ${fix}`));
  }

  #decode(bytes: Buffer, warnings: string[]): Json {
    const { codec, descriptor } = this.#method as Method;
    const maxFields = Math.max(MIN_FIELD_LIMIT, this.host.engine.catalog.settings.grpc.maxMessageBytes);
    const fields = bytes.length > UNCOUNTED_BYTES ? countFields(descriptor.input, bytes, codec.registry) : 0;
    if (fields > maxFields) {
      const detail = `The message and those inside it have over ${maxFields} fields, set or not. Raise grpc.max_message_bytes to send more.`;
      throw refused(GRPC_STATUS.RESOURCE_EXHAUSTED, new Refusal('body_too_large', detail));
    }
    try {
      return codec[fields > LARGE_FIELDS ? 'decodeLarge' : 'decode'](descriptor.input, bytes, (warning) =>
        warnings.push(warning),
      );
    } catch (error) {
      this.#beginEntry('POST', new Body(Buffer.from(bytes), undefined));
      const cause = messageOf(error).replace(
        /^cannot encode (field \S+) to JSON: required .*/,
        'the required $1 is not set',
      );
      const detail = `The message is not a ${descriptor.input.typeName} (${cause}). Do both sides have the same protos?`;
      throw refused(GRPC_STATUS.INTERNAL, new Refusal('malformed_request', detail));
    }
  }

  #turnOf(bytes: Buffer): Turn {
    const warnings: string[] = [];
    const message = this.#decode(bytes, warnings);
    const entry = this.#beginEntry('POST', new Body(Buffer.from(JSON.stringify(message)), 'application/json'));
    for (const warning of warnings.slice(0, 3)) entry.warn(warning);
    this.#count++;
    return this.#turn(entry, message);
  }

  #turn(entry: Entry, message: Json): Turn {
    const { input } = (this.#method as Method).descriptor;
    const exchange = new GrpcExchange(entry.request, this.#workspace, this.wire, input, message);
    exchange.messageCount = this.#count;
    return { exchange, entry };
  }

  #beginEntry(method: string, body: Body): Entry {
    const { path, metadata } = this.wire;
    const request = new MockRequest('grpc', this.#workspaceName, method, path, '', metadata, body);
    const workspace = this.host.engine.catalog.workspaces.get(this.#workspaceName);
    return (this.#entry = new Entry(request, workspace, this.#id === undefined ? this.#startedAt : performance.now()));
  }

  #finishEntry(status: Status): void {
    const entry = this.#entry;
    if (!entry) return;
    this.#entry = undefined;

    // A tool's look at the schema is not something that the code under test has sent.
    const isReflection = this.#method !== undefined && this.wire.path.startsWith('/grpc.reflection.');
    if (isReflection) entry.stage = 'reflection';
    const traffic = entry.toTraffic(status, this.#method?.streamsReplies ?? false, this.#id);
    this.host.observe(traffic, isReflection ? undefined : entry.workspace);
  }

  #statusOf(error: unknown): Status {
    const entry = this.#entry ?? this.#beginEntry(this.#id === undefined ? 'POST' : GRPC_STREAM_END, Body.EMPTY);
    let status = this.wire.abortedWith ?? (error instanceof StatusError ? error.status : undefined);
    status ??= refusalStatus(asRefusal(error, this.host));
    if (entry.stage !== 'chaos' || this.wire.abortedWith)
      entry.reason = entry.reason === '' ? status.message : `${entry.reason}: ${status.message}`;
    return status;
  }
}

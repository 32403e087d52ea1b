import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import {
  asRefusal,
  Body,
  decodeRequest,
  failureResponse,
  type HeaderList,
  type MockRequest,
  type MockResponse,
  nextChance,
  type Random,
  Refusal,
  refusalResponse,
  UNANSWERED,
  type Workspace,
} from '@mockforge/core';
import type { OpenWebSocket } from '@mockforge/outbound';
import { endSocketWith, type Runtime } from '@mockforge/platform';
import { type Cause, type Endpoint, endToEnd, findEndpoint } from '@mockforge/ws';
import type { Connections } from '../connection/connections.js';
import { Facts } from './facts.js';

/** An accepted handshake. */
export interface Admission {
  readonly facts: Facts;
  readonly endpoint: Endpoint;
  readonly stream: Socket;
  readonly upstream: OpenWebSocket | undefined;
  /** The sequence that the handshake's fate was drawn from, if it had one. */
  readonly chance: Random | undefined;
}

/** One request to upgrade, up to its answer. */
export class Handshake {
  readonly #startedAt = performance.now();
  readonly #request: MockRequest;
  readonly #gone = new AbortController();
  #stage: Cause['stage'] = 'listener';
  #workspace: Workspace | undefined;
  #admission: Admission | undefined;
  /** Those of the upstream's answer. */
  #headers: HeaderList = [];
  #answered = false;

  constructor(
    private readonly runtime: Runtime,
    private readonly connections: Connections,
    { url = '/', rawHeaders }: IncomingMessage,
    private readonly stream: Socket,
  ) {
    this.#request = decodeRequest('ws', 'CONNECT', url, rawHeaders, Body.EMPTY);
    stream.on('end', this.#abandon).on('close', this.#abandon);
  }

  get subprotocol(): string {
    return this.#admission?.facts.subprotocol ?? '';
  }

  get headerLines(): string[] {
    return this.#headers.flatMap((name, at) => (at % 2 === 0 ? `${name}: ${this.#headers[at + 1] ?? ''}` : []));
  }

  /** Calls `accept`, or answers by itself. */
  async decide(accept: () => void): Promise<void> {
    try {
      await this.runtime.engine.catchUp?.();
      this.#admission = await this.#admit();
      if (this.#answered) this.#admission?.upstream?.socket.terminate();
      else accept();
    } catch (error) {
      if (this.#answered) return;
      this.refuse(asRefusal(error, this.runtime.logger));
    }
  }

  refuse(refusal: Refusal): void {
    this.#decline(refusalResponse(refusal), refusal.message);
  }

  /** The 101 has been written. */
  complete(): Admission {
    const admission = this.#admission as Admission;
    const { facts, endpoint } = admission;
    const protocol = facts.subprotocol === '' ? [] : ['Sec-WebSocket-Protocol', facts.subprotocol];
    this.#stage = endpoint.upstream ? 'proxy' : endpoint.script ? 'replay' : endpoint.mode === 'echo' ? 'echo' : 'rule';
    this.#finish({ status: 101, headers: [...protocol, ...this.#headers], body: undefined }, endpoint.id, facts.id);
    return admission;
  }

  /** Gives undefined when it has declined the handshake itself. @throws Refusal */
  async #admit(): Promise<Admission | undefined> {
    const { engine, parts, outbound } = this.runtime;
    const [request, { signal }] = [this.#request, this.#gone];
    signal.throwIfAborted();
    const workspace = (this.#workspace = engine.catalog.workspace(request.workspace));
    this.connections.reserve(this);
    this.#stage = 'miss';
    const { endpoint, pathParameters } = findEndpoint(engine.catalog, workspace, request);
    const offered = request.header('sec-websocket-protocol')?.split(',') ?? [];
    const subprotocols = endpoint.negotiate(offered.map((name) => name.trim()));
    const facts = new Facts(engine, workspace, request, pathParameters, endpoint.definition.initial_state ?? 'initial');

    this.#stage = 'chaos';
    const chaos = endpoint.chaosIn(workspace);
    const chance = chaos && (await nextChance(workspace, parts.liveState));
    const fate = chance && chaos(chance);
    if (fate?.delayMs) await setTimeout(fate.delayMs, undefined, { signal });
    if (fate?.failure) {
      this.#decline(failureResponse(fate.failure), 'injected failure');
      return undefined;
    }

    this.#stage = 'proxy';
    const upstream =
      endpoint.upstream &&
      (await outbound.openWebSocket(endpoint.upstream.urlFor(facts), {
        trusted: endpoint.source === 'file',
        headers: endpoint.upstream.headersFor(facts),
        subprotocols,
        maxMessageBytes: workspace.settings.websocket.max_message_bytes,
        signal,
      }));
    this.#headers = endToEnd(upstream?.headers ?? []);
    if (upstream && 'status' in upstream) {
      this.#decline({ ...upstream, headers: this.#headers }, 'the upstream declined');
      return undefined;
    }
    facts.subprotocol = upstream?.socket.protocol ?? subprotocols[0] ?? '';
    return { facts, endpoint, stream: this.stream, upstream, chance };
  }

  readonly #abandon = (): void => {
    this.#decline(UNANSWERED, 'the client left before the answer');
  };

  #decline(response: MockResponse, reason: string): void {
    if (this.#answered) return;
    this.#finish(response, reason);
    this.#gone.abort();
    this.#admission?.upstream?.socket.terminate();
    if (response === UNANSWERED) this.stream.destroy();
    else endSocketWith(this.stream, response);
  }

  #finish(response: MockResponse, reason: string, connection?: string): void {
    const { runtime } = this;
    this.#answered = true;
    this.stream.off('end', this.#abandon).off('close', this.#abandon);
    this.connections.release(this);
    const workspace = this.#workspace ?? runtime.engine.catalog.workspaces.get(this.#request.workspace);
    const durationMs = performance.now() - this.#startedAt;
    const traffic = {
      request: this.#request,
      response,
      stage: this.#stage,
      reason,
      warnings: undefined,
      startedAtMs: Date.now() - durationMs,
      durationMs,
      mask: workspace?.secrets.mask,
      ws: connection === undefined ? undefined : { connection },
    };
    runtime.observe(traffic, runtime.isCurrent(workspace));
  }
}

import { randomBytes } from 'node:crypto';
import {
  type Engine,
  type MockRequest,
  type PathParameters,
  type Random,
  SeededRandom,
  systemRandom,
  type Workspace,
} from '@mockforge/core';
import type { ConnectionFacts } from '@mockforge/ws';

/** Makes ids differ between replicas and between runs. */
const PROCESS_TAG = randomBytes(4).toString('hex');
let made = 0;

/** What is known of one connection. It starts with the handshake, which fills in the subprotocol. */
export class Facts implements ConnectionFacts {
  readonly id = `${PROCESS_TAG}-${++made}`;
  readonly random: Random;
  subprotocol = '';
  received = 0;
  #workspace: Workspace;

  constructor(
    private readonly engine: Engine,
    workspace: Workspace,
    readonly handshake: MockRequest,
    readonly pathParameters: PathParameters,
    public state: string,
  ) {
    const { seed } = workspace.settings;
    this.#workspace = workspace;
    this.random = seed === undefined ? systemRandom : new SeededRandom(seed, 'ws', handshake.url);
  }

  get workspace(): Workspace {
    const latest = this.engine.catalog.workspaces.get(this.#workspace.name);
    if (latest !== this.#workspace && latest?.continues(this.#workspace)) this.#workspace = latest;
    return this.#workspace;
  }
}

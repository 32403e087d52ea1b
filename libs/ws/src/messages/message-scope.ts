import {
  Body,
  Exchange,
  Lookup,
  MockRequest,
  type NameTree,
  NO_CLIENT,
  type Random,
  type SafeRegex,
} from '@mockforge/core';
import type { ConnectionFacts } from '../conversation.js';
import type { Message } from './frame.js';

const MEMBERS = new Map<string, (scope: MessageScope) => unknown>([
  ['message', ({ message }) => message?.text ?? ''],
  ['lastMessage', ({ message }) => message?.text ?? ''],
  ['json', ({ message }) => message?.body.value],
  ['base64', ({ message }) => message?.data.toString('base64') ?? ''],
  ['binary', ({ message }) => message?.binary ?? false],
  ['groups', ({ message, regex }) => (message && regex?.exec(message.text)?.map((group) => group ?? '')) ?? []],
  ['state', ({ connection }) => connection.state],
  ['id', ({ connection }) => connection.id],
  ['subprotocol', ({ connection }) => connection.subprotocol],
  ['count', ({ connection }) => connection.received],
]);

/** What `request` has on a connection, besides the members of an HTTP request. */
export const WS_NAMES: Readonly<Record<string, NameTree>> = {
  ws: Object.fromEntries([...MEMBERS.keys()].map((name) => [name, true])),
};

class WsLookup extends Lookup {
  constructor(private readonly scope: MessageScope) {
    super();
  }

  get(name: string): unknown {
    return MEMBERS.get(name)?.(this.scope);
  }

  toJSON(): Record<string, unknown> {
    return Object.fromEntries([...MEMBERS.keys()].map((name) => [name, this.get(name)]));
  }
}

/** The handshake, with one message as its body. `regex` is the one that matched it. */
export class MessageScope extends Exchange {
  constructor(
    readonly connection: ConnectionFacts,
    readonly message?: Message,
    readonly regex?: SafeRegex,
  ) {
    const { workspace, method, path, search, headers } = connection.handshake;
    const request = new MockRequest('ws', workspace, method, path, search, headers, message?.body ?? Body.EMPTY);
    super(request, connection.workspace, NO_CLIENT);
    this.pathParameters = connection.pathParameters;
  }

  /** One sequence runs through the conversation, so that under a seed two lines still differ. */
  override get random(): Random {
    return this.connection.random;
  }

  override get protocolMembers(): Record<string, unknown> {
    return { ws: new WsLookup(this) };
  }
}

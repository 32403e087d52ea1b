import { placeOf, Refusal, Report, textOf, type Topic } from '@mockforge/core';
import { ADMIN_ADDRESS, Runtime } from '@mockforge/platform';
import {
  type Cause,
  CLOSE_CONNECTIONS,
  type ConnectionView,
  decodeBase64,
  LIST_CONNECTIONS,
  pack,
  type Selector,
  SEND_MESSAGE,
} from '@mockforge/ws';
import { Inject, Injectable } from '@nestjs/common';
import type { Page } from '../api/page.js';
import { ControlPlane } from '../control/control-plane.js';
import type { CloseQuery, ConnectionFilter, ConnectionsQuery, WsMessage } from './ws.dto.js';

const BY_ADMIN: Cause = { stage: 'admin', reason: 'sent through the admin API' };
const sum = (counts: readonly number[]): number => counts.reduce((total, count) => total + count, 0);

function missing(workspace: string, id: string): Refusal {
  return new Refusal('not_found', `The workspace ${workspace} has no open connection ${JSON.stringify(id)}.`);
}

/** Reaches connections in whichever process holds them. With an id, exactly that one must exist. */
@Injectable()
export class WsConnectionsService {
  constructor(
    @Inject(Runtime) private readonly runtime: Runtime,
    @Inject(ControlPlane) private readonly control: ControlPlane,
  ) {}

  /** Oldest first. */
  async list(workspace: string, query: ConnectionsQuery, id?: string): Promise<Page<ConnectionView>> {
    const end = query.offset + query.limit;
    const answers = await this.#askAll(LIST_CONNECTIONS, {
      selector: this.#selector(workspace, query, id),
      limit: end,
    });
    const views = answers
      .flatMap(({ views }) => views)
      .sort((a, b) => Date.parse(a.connected_at) - Date.parse(b.connected_at));
    return { data: views.slice(query.offset, end), total: sum(answers.map(({ total }) => total)) };
  }

  async get(workspace: string, id: string): Promise<ConnectionView> {
    const [view] = (await this.list(workspace, { offset: 0, limit: 1 }, id)).data;
    if (!view) throw missing(workspace, id);
    return view;
  }

  send(workspace: string, message: WsMessage, id?: string): Promise<number> {
    const { text, binary } = message;
    const report = new Report();
    let data: string | Buffer = textOf(text);
    try {
      if (binary) data = decodeBase64(data);
    } catch (error) {
      report.absorb(error, placeOf(message, 'text'));
    }
    report.throwIfFailed();
    const { max_message_bytes: maxBytes } = this.runtime.engine.catalog.settings.websocket;
    if (Buffer.byteLength(data) > maxBytes)
      throw new Refusal('body_too_large', `A message may have ${maxBytes} bytes. Raise websocket.max_message_bytes.`);
    return this.#reach(SEND_MESSAGE, {
      selector: this.#selector(workspace, message, id),
      frame: pack({ data, binary }),
      cause: BY_ADMIN,
    });
  }

  close(workspace: string, query: CloseQuery, id?: string): Promise<number> {
    const closing = { code: query.code, reason: query.reason };
    return this.#reach(CLOSE_CONNECTIONS, { selector: this.#selector(workspace, query, id), closing });
  }

  #selector(workspace: string, { endpoint, path, state }: ConnectionFilter, id: string | undefined): Selector {
    return { workspace: this.runtime.engine.catalog.workspace(workspace).name, id, endpoint, path, state };
  }

  async #reach<Question extends { selector: Selector }>(
    topic: Topic<Question, number>,
    question: Question,
  ): Promise<number> {
    const reached = sum(await this.#askAll(topic, question));
    const { workspace, id } = question.selector;
    if (reached === 0 && id !== undefined) throw missing(workspace, id);
    return reached;
  }

  /** A replica that has died meanwhile has no connections, so its silence is no fault. */
  async #askAll<Question, Answer>(topic: Topic<Question, Answer>, question: Question): Promise<Answer[]> {
    const live = async (): Promise<string[]> =>
      ((await this.control.leader?.replicas()) ?? [])
        .filter(({ role, epoch }) => role === 'ws' && epoch !== '')
        .map(({ id }) => id);
    const answers = [ADMIN_ADDRESS, ...(await live())].map((address) =>
      this.runtime.messenger.ask(address, topic, question).catch(async (error: unknown) => {
        if (address === ADMIN_ADDRESS || (await live()).includes(address)) throw error;
        return undefined;
      }),
    );
    return (await Promise.all(answers)).filter((answer) => answer !== undefined);
  }
}

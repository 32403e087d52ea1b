import { closeCode, closeReason, Field, type Json, types, WS_MODES } from '@mockforge/core';
import type { ConnectionView } from '@mockforge/ws';
import { paged } from '../api/page.js';

const count = types.integer(0);
const required = { required: true };

export class ConnectionFilter {
  @Field(types.text, 'Only connections to the endpoint with this id.')
  endpoint?: string;

  @Field(types.text, 'Only connections at exactly this path.')
  path?: string;

  @Field(types.text, 'Only connections in this state.')
  state?: string;
}

export class ConnectionsQuery extends paged(ConnectionFilter) {}

export class CloseQuery extends ConnectionFilter {
  @Field(closeCode, 'The close code. 1006 drops the TCP connection.')
  code = 1000;

  @Field(closeReason, 'The reason in the close frame.')
  reason = '';
}

export class WsMessage extends ConnectionFilter {
  @Field(types.json, 'Text, or a value that is sent as JSON. It is not a template.', required)
  text!: Json;

  @Field(types.boolean, '`text` is base64.')
  binary = false;
}

export class WsReach {
  @Field(count, 'How many connections it reached.', required)
  connections!: number;
}

export class WsConnection implements ConnectionView {
  @Field(types.text, 'Its id, which its journal entries carry.', required)
  id!: string;

  @Field(types.text, "Its endpoint's id.", required)
  endpoint!: string;

  @Field(types.choice(...WS_MODES), "Its endpoint's mode.", required)
  mode!: string;

  @Field(types.text, 'Its path.', required)
  path!: string;

  @Field(types.text, 'Its path and query.', required)
  url!: string;

  @Field(types.text, 'The subprotocol that was agreed; empty for none.', required)
  subprotocol!: string;

  @Field(types.text, 'Its state.', required)
  state!: string;

  @Field(types.text, 'The replica that holds it.', required)
  replica!: string;

  @Field(types.text, "The client's IP address.", required)
  remote_address!: string;

  @Field(types.text, 'When it opened, by the real clock.', required)
  connected_at!: string;

  @Field(count, 'From the client.', required)
  messages_received!: number;

  @Field(count, 'To the client.', required)
  messages_sent!: number;
}

export class WsEndpointSummary {
  @Field(types.text, 'Its id.', required)
  id!: string;

  @Field(types.text, 'Its path, as written.', required)
  path!: string;

  @Field(types.choice('file', 'api'), 'Where it was defined.', required)
  source!: string;

  @Field(types.choice(...WS_MODES), 'Its mode.', required)
  mode!: string;

  @Field(types.choice('offset', 'delay'), "How its script's `ts` is read.")
  timing?: string | undefined;

  @Field(types.number(0, Number.MAX_SAFE_INTEGER), 'Of one round of its script, without the waits.')
  duration_ms?: number | undefined;
}

export class WsOverview {
  @Field(types.text, 'Where clients find the WebSocket mock, if that is known.')
  url?: string | undefined;

  @Field(types.list(types.section(WsEndpointSummary)), 'All that the workspace sees, its own first.', required)
  endpoints!: WsEndpointSummary[];

  @Field(count, "The workspace's open connections.", required)
  connections!: number;
}

export class WsRecordingSummary {
  @Field(types.text, 'The id of its connection.', required)
  id!: string;

  @Field(types.text, "Its endpoint's id.", required)
  endpoint!: string;

  @Field(types.text, 'Its path.', required)
  path!: string;

  @Field(types.text, 'When it began, by the real clock.', required)
  started_at!: string;

  @Field(count, 'How many messages it holds.', required)
  messages!: number;

  @Field(types.boolean, 'It reached `websocket.max_recording_bytes` before its end.', required)
  truncated!: boolean;
}

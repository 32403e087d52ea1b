import {
  Field,
  GRPC_STATUS_NAMES,
  isObject,
  type JsonObject,
  RequestPattern,
  routePath,
  TOKEN,
  types,
  type WsDetails,
} from '@mockforge/core';
import { paged } from '../api/page.js';

const protocol = types.choice('http', 'ws', 'grpc');
const count = types.integer(0);

export class RequestFilter {
  @Field(protocol, 'Only this protocol.')
  protocol?: string;

  @Field(types.matching(TOKEN, 'an HTTP method'), 'Only this method.')
  method?: string;

  @Field(routePath, "Only this path. It may hold `{name}` and `*`, as a stub's does.")
  path?: string;

  @Field(
    types.matching(
      new RegExp(`^(1?\\d|[1-5](\\d\\d|[xX]{2})|[1-4]\\d{3}|${GRPC_STATUS_NAMES.join('|')})$`),
      'a status such as 404, 4xx or NOT_FOUND, or a close code',
    ),
    'Only this status, or this class.',
  )
  status?: string;

  @Field(types.text, 'Only what this stage answered.')
  stage?: string;

  @Field(types.text, 'Only this WebSocket connection.')
  connection?: string;
}

export class RequestsQuery extends paged(RequestFilter) {
  @Field(types.choice('desc', 'asc'), '`desc` is newest first.')
  order: 'desc' | 'asc' = 'desc';
}

export class Count {
  @Field(count, 'Exactly this many.')
  exactly?: number;

  @Field(count, 'This many or more.')
  at_least?: number;

  @Field(count, 'This many or fewer.')
  at_most?: number;
}

export class Verification extends RequestPattern {
  @Field(protocol, 'The protocol. Unset, any.')
  protocol?: string;

  @Field(routePath, 'The path, as in a stub. Unset, any.')
  path?: string;

  @Field(types.either(isObject, types.section(Count), count), 'How many requests must match. Unset, at least one.')
  count?: Count | number;
}

export class Verdict {
  @Field(types.boolean, 'Whether the count is as asked.', { required: true })
  ok!: boolean;

  @Field(count, 'How many requests match.', { required: true })
  count!: number;

  @Field(types.list(types.json), 'When too few match: the nearest requests, each with its differences.', {
    required: true,
  })
  near_misses!: object[];

  @Field(types.boolean, 'The journal has dropped entries, or cut a body that was compared, so the count may be low.', {
    required: true,
  })
  truncated!: boolean;
}

export class RequestEntry {
  @Field(types.text, 'Its id.', { required: true })
  id!: string;

  @Field(protocol, 'Its protocol.', { required: true })
  protocol!: string;

  @Field(types.text, 'Its workspace.', { required: true })
  workspace!: string;

  @Field(types.text, 'When it arrived, by the real clock.', { required: true })
  timestamp!: string;

  @Field(types.number(0, Number.MAX_SAFE_INTEGER), 'How long the answer took.', { required: true })
  duration_ms!: number;

  @Field(types.text, 'Its method.', { required: true })
  method!: string;

  @Field(types.text, 'Its path.', { required: true })
  path!: string;

  @Field(
    count,
    "The answer's status, or a WebSocket's close code; 0 when the client left first. In gRPC it is the code, and 0 is `OK`.",
    { required: true },
  )
  status!: number;

  @Field(types.choice(...GRPC_STATUS_NAMES), "A gRPC status's name.")
  status_name?: string | undefined;

  @Field(types.map(types.text), 'On a gRPC call that has several entries: `call` ties them together.')
  grpc?: object | undefined;

  @Field(types.text, 'The stage that answered.', { required: true })
  stage!: string;

  @Field(types.text, "Why it did: a stub's id, an operation, or a refusal's cause.", { required: true })
  reason!: string;

  @Field(types.list(types.text), 'What was wrong with a request that was served all the same.')
  warnings?: readonly string[] | undefined;

  @Field(types.map(types.json), 'On a WebSocket: the id of its `connection`, and the marks `binary` and `error`.')
  ws?: WsDetails | undefined;

  @Field(types.map(types.json), '`method`, `path`, `url`, `query`, `headers`, `body` and `body_bytes`.', {
    required: true,
  })
  request!: JsonObject;

  @Field(types.map(types.json), '`status`, `headers`, `body` and `body_bytes`.', { required: true })
  response!: JsonObject;
}

import { isObject, type Json } from '../json/index.js';
import { Field, types } from '../shapes/index.js';
import { routeRag, type RouteRagDefinition } from './ai-config.js';
import { FaultInjectionDefinition, LatencyDefinition } from './chaos-definition.js';
import { headerMap, orTemplate, responseDelay } from './common-types.js';

/** RFC 9110's token: a method or a header's name. */
export const TOKEN = /^[!#$%&'*+.^_`|~0-9A-Za-z-]+$/;

export class ValueTest {
  @Field(types.text, 'The value is exactly this.')
  equals?: string;

  @Field(types.text, 'The value holds this text.')
  contains?: string;

  @Field(types.text, 'The value matches this regular expression, anywhere unless it is anchored.')
  regex?: string;

  @Field(types.boolean, 'True: there is no such value. False: there is one.')
  absent?: boolean;
}

export const valueTests = types.map(types.either(isObject, types.section(ValueTest), types.text));

export class MatchDefinition {
  @Field(valueTests, 'Query parameters by name: a literal, or `equals`, `contains`, `regex` or `absent`.')
  query?: Record<string, string | ValueTest>;

  @Field(valueTests, 'Headers by name, in any case: a literal or a test, as for `query`.')
  headers?: Record<string, string | ValueTest>;

  @Field(types.json, 'A subset of the body. A test may stand for any value in it, or for the whole text.')
  body?: Json;
}

/** Which requests something applies to. */
export class RequestPattern {
  @Field(types.matching(TOKEN, 'an HTTP method'), 'The method. Unset, any.')
  method?: string;

  @Field(types.section(MatchDefinition), 'What else the request must hold.')
  match?: MatchDefinition;

  @Field(types.text, 'An expression that must be true of the request.')
  condition?: string;
}

const MAX_CACHE_TTL_SECONDS = 366 * 24 * 3600;

export class ResponseDefinition {
  @Field(orTemplate(types.integer(200, 599)), 'The status code.')
  status: number | string = 200;

  @Field(headerMap, 'Headers by name. A list repeats the header.')
  headers?: Record<string, string | string[]>;

  @Field(types.json, 'Text, or a value that is sent as JSON.')
  body?: Json;

  @Field(types.text, 'A file to stream as the body.')
  body_file?: string;

  @Field(types.text, 'The body, in base64.')
  body_base64?: string;

  @Field(responseDelay, 'How long to wait before answering.')
  delay_ms?: number | string;
}

/** A route's response, which may also be chosen by a condition, and cached. */
export class RouteResponseDefinition extends ResponseDefinition {
  @Field(types.text, 'An expression that must be true for this response to be used.')
  condition?: string;

  @Field(types.boolean, 'Equal requests get the same times and random values. Unset, on with `cache_ttl_seconds`.')
  cache?: boolean;

  @Field(types.number(0, MAX_CACHE_TTL_SECONDS), "For how long, by the workspace's clock. Unset, 300.")
  cache_ttl_seconds?: number;
}

export const mockId = types.matching(/^[\w.:@~-]{1,200}$/, 'up to 200 letters, digits and _ . : @ ~ -');

export const routePath = types.matching(
  /^(\/[^?#]*|\*)$/,
  'a path that starts with / and has no query (use match.query)',
);

/** A route in a file, and a stub sent to the admin API. */
export class RouteDefinition extends RequestPattern {
  @Field(mockId, 'A name for logs and the admin API.')
  id?: string;

  @Field(routePath, 'The path. `{name}` takes a value from it, and a last `*` takes the rest.', { required: true })
  path!: string;

  @Field(types.integer(), 'Among routes that match, the highest wins.')
  priority = 0;

  @Field(types.integer(1), 'The route stops matching after this many uses.')
  times?: number;

  @Field(
    types.list(types.section(RouteResponseDefinition)),
    'The answer. A list is served in turn and its last entry repeats.',
  )
  response?: RouteResponseDefinition[];

  @Field(routeRag, 'Grounds the body in retrieved passages, and lets the LLM write it if there is one.')
  rag?: boolean | RouteRagDefinition;

  @Field(types.section(LatencyDefinition), 'A delay. With no `response`, for whatever answers the request.')
  latency?: LatencyDefinition;

  @Field(types.section(FaultInjectionDefinition), 'Faults. With no `response`, for whatever answers the request.')
  fault_injection?: FaultInjectionDefinition;
}

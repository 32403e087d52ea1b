import { Field, type JsonObject, ROUTE_FORMATS, type RouteFormat, routePath, TOKEN, types } from '@mockforge/core';
import { STATUS_OR_CLASS } from '@mockforge/recorder';
import { paged } from '../api/page.js';

const count = types.integer(0);
const format = types.choice(...ROUTE_FORMATS);
const FORMAT = 'The format of the routes. Unset, `core.recorder.format`.';

export class RecordingFilter {
  @Field(types.matching(TOKEN, 'an HTTP method'), 'Only this method.')
  method?: string;

  @Field(routePath, "Only this path. It may hold `{name}` and `*`, as a stub's does.")
  path?: string;

  @Field(types.matching(STATUS_OR_CLASS, 'a status such as 404 or 4xx'), 'Only this status, or this class.')
  status?: string;
}

export class RecordingsQuery extends paged(RecordingFilter) {
  @Field(types.choice('desc', 'asc'), '`desc` is newest first.')
  order: 'desc' | 'asc' = 'desc';
}

export class ConvertOne {
  @Field(format, FORMAT)
  format?: RouteFormat;
}

export class ConvertAll extends RecordingFilter {
  @Field(format, FORMAT)
  format?: RouteFormat;
}

export class ConversionView {
  @Field(format, 'The format of `content`.', { required: true })
  format!: RouteFormat;

  @Field(types.text, 'A config file that holds the routes.', { required: true })
  content!: string;

  @Field(count, 'How many recordings were converted.', { required: true })
  recordings!: number;

  @Field(count, 'How many routes they make: equal requests share one.', { required: true })
  routes!: number;

  @Field(types.list(types.text), 'What was left out, and why.', { required: true })
  warnings!: string[];
}

export class RecordingEntry {
  @Field(types.text, 'Its id.', { required: true })
  id!: string;

  @Field(types.text, 'Its workspace.', { required: true })
  workspace!: string;

  @Field(types.text, 'When the request arrived, by the real clock.', { required: true })
  timestamp!: string;

  @Field(types.text, 'Its method.', { required: true })
  method!: string;

  @Field(types.text, 'Its path.', { required: true })
  path!: string;

  @Field(types.text, 'Its path and query, after the origin if it came through a forward proxy.', { required: true })
  url!: string;

  @Field(count, "The answer's status.", { required: true })
  status!: number;

  @Field(types.text, 'The stage that answered.', { required: true })
  stage!: string;

  @Field(types.number(0, Number.MAX_SAFE_INTEGER), 'How long the answer took.', { required: true })
  duration_ms!: number;

  @Field(count, 'What it counts for against `core.recorder.max_total_bytes`.', { required: true })
  bytes!: number;
}

export class RecordingView extends RecordingEntry {
  @Field(types.map(types.json), '`headers` and `body`, with `body_encoding` if that is base64.', { required: true })
  request!: JsonObject;

  @Field(types.map(types.json), 'The same, and `status`.', { required: true })
  response!: JsonObject;
}

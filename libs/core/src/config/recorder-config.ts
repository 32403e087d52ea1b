import { Field, types } from '../shapes/index.js';
import { MIB } from './common-types.js';
import { routePath } from './route-definition.js';

export const ROUTE_FORMATS = ['yaml', 'json'] as const;
export type RouteFormat = (typeof ROUTE_FORMATS)[number];

const status = types.integer(100, 599);

export class RecorderFilters {
  @Field(status, 'An answer with a lower status is not recorded.')
  min_status_code = 200;

  @Field(status, 'An answer with a higher status is not recorded.')
  max_status_code = 599;

  @Field(types.list(routePath), "Only these paths are recorded, written as a route's. Empty, all are.")
  include_paths: string[] = [];

  @Field(types.list(routePath), 'These paths are not recorded.')
  exclude_paths: string[] = [];
}

export class RecorderConfig {
  @Field(types.boolean, 'Record HTTP requests with their answers.', {
    flag: '--record',
    env: ['MOCKFORGE_RECORD_ENABLED', 'MOCKFORGE_RECORD'],
  })
  enabled = false;

  @Field(types.boolean, 'Answer from the recordings, before anything else does.', {
    flag: '--replay',
    env: ['MOCKFORGE_REPLAY_ENABLED', 'MOCKFORGE_REPLAY'],
  })
  replay = false;

  @Field(types.boolean, 'Keep a file of routes in `output_dir` up to date with what is recorded.')
  auto_convert = false;

  @Field(types.filePath, 'Where `auto_convert` writes.')
  output_dir = 'fixtures/recorded';

  @Field(types.choice(...ROUTE_FORMATS), 'The format of converted routes, unless a call names one.')
  format: RouteFormat = 'yaml';

  @Field(types.section(RecorderFilters), 'What is recorded.')
  filters = new RecorderFilters();

  @Field(types.list(types.text), 'Further names of headers, parameters and fields that hold credentials.')
  redact: string[] = [];

  @Field(types.list(types.text), 'Names that look like those of credentials, and are not.')
  keep: string[] = [];

  @Field(types.integer(0, 32 * MIB), 'An exchange with a larger body, in either direction, is not recorded.', {
    env: ['MOCKFORGE_RECORDER_MAX_BODY_BYTES'],
  })
  max_body_bytes = 10 * MIB;

  @Field(
    types.integer(1, 1_000_000),
    'The most recordings that a workspace keeps; a further one displaces the oldest.',
    {
      env: ['MOCKFORGE_RECORDER_MAX_RECORDINGS'],
    },
  )
  max_recordings = 10_000;

  @Field(types.integer(1024, 1024 * MIB), 'The most bytes that all workspaces keep together.', {
    env: ['MOCKFORGE_RECORDER_MAX_TOTAL_BYTES'],
  })
  max_total_bytes = 128 * MIB;
}

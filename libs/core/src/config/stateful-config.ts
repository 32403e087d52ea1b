import { Field, type FieldType, types } from '../shapes/index.js';
import { mockId, ResponseDefinition, routePath, TOKEN } from './route-definition.js';

const required = { required: true };

export class StateResponseDefinition extends ResponseDefinition {
  @Field(types.integer(200, 599), 'The same as `status`.')
  status_code?: number;

  @Field(types.json, 'The same as `body`.')
  body_template?: ResponseDefinition['body'];
}

export class StateDefinition {
  @Field(types.matching(/\S/, 'a name'), "The state's name.", required)
  name!: string;

  @Field(
    types.section(StateResponseDefinition),
    'Its templates also see `resource_id` and `state`. Unset, a later stage answers.',
  )
  response?: StateResponseDefinition;
}

const SOURCES = ['path_param', 'header', 'query_param', 'json_path'] as const;

export class IdSourceDefinition {
  @Field(types.choice(...SOURCES), 'Where the id is.', required)
  type!: (typeof SOURCES)[number] | 'composite';

  @Field(types.text, 'The name of the `path_param` or the `query_param`.')
  param?: string;

  @Field(types.text, 'The name of the `header`.')
  name?: string;

  @Field(types.text, 'The query of `json_path`.')
  path?: string;
}

export class IdExtractorDefinition {
  @Field(
    types.choice(...SOURCES, 'composite'),
    'Where the id is. `composite` tries its `extractors` in turn.',
    required,
  )
  type!: IdSourceDefinition['type'];

  @Field(types.text, 'The name of the `path_param` or the `query_param`.')
  param?: string;

  @Field(types.text, 'The name of the `header`.')
  name?: string;

  @Field(types.text, 'The query of `json_path`.')
  path?: string;

  @Field(types.list(types.section(IdSourceDefinition)), 'Those of `composite`.')
  extractors?: IdSourceDefinition[];
}

const stateNames: FieldType = types.list(types.text);

export class TransitionDefinition {
  @Field(types.matching(TOKEN, 'an HTTP method'), 'The method.', required)
  method!: string;

  @Field(routePath, "The path, as a route's.", required)
  path_pattern!: string;

  @Field(stateNames, 'One state or several. `initial` is a resource not seen before, and `*` is any.', required)
  from_state!: string[];

  @Field(types.text, 'The state that it leads to.', required)
  to_state!: string;

  @Field(types.text, 'An expression that must be true of the request.')
  condition?: string;
}

export class StateMachineDefinition {
  @Field(mockId, 'A name for the journal and the admin API.', required)
  name!: string;

  @Field(types.text, 'The state of a resource not seen before.', required)
  initial_state!: string;

  @Field(types.list(types.section(StateDefinition)), 'Its states.', required)
  states!: StateDefinition[];

  @Field(types.section(IdExtractorDefinition), "Where a request holds its resource's id.", required)
  resource_id_extract!: IdExtractorDefinition;

  @Field(types.list(types.section(TransitionDefinition)), 'The first that fits the request and the state is taken.')
  transitions: TransitionDefinition[] = [];

  @Field(routePath, "Where a GET reads a resource's state. Unset, each `path_pattern` up to its id parameter.")
  resource_path?: string;
}

export class StatefulConfig {
  @Field(types.boolean, 'False switches the state machines off.', { env: ['MOCKFORGE_STATEFUL_ENABLED'] })
  enabled = true;

  @Field(types.list(types.section(StateMachineDefinition)), 'The state machines.')
  state_machines: StateMachineDefinition[] = [];

  @Field(types.integer(1), 'The most resources whose state one workspace keeps.', { env: ['MOCKFORGE_MAX_RESOURCES'] })
  max_resources = 100_000;
}

import { Field, types } from '@mockforge/core';
import { paged } from '../api/page.js';

const required = { required: true };

export class StateMachineView {
  @Field(types.text, 'Its name.', required)
  name!: string;

  @Field(types.text, 'The state of a resource not seen before.', required)
  initial_state!: string;

  @Field(types.list(types.text), 'The names of its states.', required)
  states!: string[];

  @Field(types.list(types.json), 'Each with `method`, `path_pattern`, `from_state` and `to_state`.', required)
  transitions!: object[];
}

export class StateChange {
  @Field(types.text, "One of the machine's states.", required)
  state!: string;
}

export class ResourceView {
  @Field(types.text, 'Its id.', required)
  id!: string;

  @Field(types.text, 'Its state.', required)
  state!: string;

  @Field(types.boolean, 'False for a resource not seen before, which is in the initial state.', required)
  seen!: boolean;
}

class ResourceFilter {
  @Field(types.text, 'Only resources in this state.')
  state?: string;
}

export class ResourcesQuery extends paged(ResourceFilter) {}

import { InputError, placeOf, Refusal, Resources, type StateMachine } from '@mockforge/core';
import { Runtime } from '@mockforge/platform';
import { Inject, Injectable } from '@nestjs/common';
import type { ResourceView, StateChange, StateMachineView } from './state-machines.dto.js';

export function machineView({ name, initialState, replies, transitions }: StateMachine): StateMachineView {
  return {
    name,
    initial_state: initialState,
    states: [...replies.keys()],
    transitions: transitions.map(({ method, pattern, from, to, condition }) => ({
      method,
      path_pattern: pattern.source,
      from_state: from.length === 1 ? from[0] : from,
      to_state: to,
      condition: condition?.source,
    })),
  };
}

@Injectable()
export class StateMachinesService {
  constructor(@Inject(Runtime) private readonly runtime: Runtime) {}

  list(): StateMachine[] {
    return [...this.runtime.engine.catalog.pipeline.machines.values()];
  }

  get(name: string): StateMachine {
    const machine = this.runtime.engine.catalog.pipeline.machines.get(name);
    if (machine) return machine;
    throw new Refusal(
      'not_found',
      `There is no state machine ${JSON.stringify(name)}. GET /api/state-machines lists them.`,
    );
  }

  /** Those that have been seen, by id. */
  async listResources(workspace: string, machine: string, wanted: string | undefined): Promise<ResourceView[]> {
    const all = await this.#resources(workspace, machine).all();
    return all.filter(([, state]) => (wanted ?? state) === state).map(([id, state]) => ({ id, state, seen: true }));
  }

  async getResource(workspace: string, machine: string, id: string): Promise<ResourceView> {
    const state = await this.#resources(workspace, machine).stateOf(id);
    return { id, state: state ?? this.get(machine).initialState, seen: state !== undefined };
  }

  async setResource(workspace: string, machine: string, id: string, change: StateChange): Promise<ResourceView> {
    const { state } = change;
    const { replies } = this.get(machine);
    if (!replies.has(state)) {
      throw new InputError({
        place: placeOf(change, 'state'),
        message: `The machine ${machine} has no state ${JSON.stringify(state)}.`,
        fix: `Its states are ${[...replies.keys()].join(', ')}.`,
      });
    }
    await this.#resources(workspace, machine).set(id, state);
    return { id, state, seen: true };
  }

  forgetResource(workspace: string, machine: string, id: string): Promise<void> {
    return this.#resources(workspace, machine).set(id, undefined);
  }

  #resources(workspace: string, machine: string): Resources {
    const { engine, parts } = this.runtime;
    return new Resources(parts.liveState, engine.catalog.workspace(workspace), this.get(machine).name);
  }
}

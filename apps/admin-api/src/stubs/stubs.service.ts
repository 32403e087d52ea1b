import { randomUUID } from 'node:crypto';
import { type Change, type Fault, InputError, placeOf, Refusal, type RouteDefinition } from '@mockforge/core';
import { Runtime } from '@mockforge/platform';
import { Inject, Injectable } from '@nestjs/common';
import { takeIdFromUrl } from '../api/url-id.js';
import { ControlPlane } from '../control/control-plane.js';
import { ownDefinitions } from '../control/definitions.js';

/** A stub as it is stored: with its id, and sure to do something. */
export function completeStub(stub: RouteDefinition): RouteDefinition & { id: string } {
  if (!stub.response?.length && !stub.rag && !stub.latency && !stub.fault_injection)
    throw new InputError({
      place: placeOf(stub, 'response'),
      message: 'response is missing.',
      fix: 'Give at least {"status": 200}, or latency or fault_injection.',
    });
  return Object.assign(stub, { id: stub.id ?? randomUUID() });
}

/** As it would be written: a lone response stands without its list. */
export function stubView({ id, method, path, response = [], ...others }: RouteDefinition): object {
  return { id, method, path, ...others, response: response.length > 1 ? response : response[0] };
}

@Injectable()
export class StubsService {
  constructor(
    @Inject(Runtime) private readonly runtime: Runtime,
    @Inject(ControlPlane) private readonly control: ControlPlane,
  ) {}

  /** The workspace's own, newest first. */
  list(workspace: string): RouteDefinition[] {
    return [...ownDefinitions(this.runtime.engine.catalog, workspace, 'route').values()]
      .map(({ value }) => value)
      .reverse();
  }

  get(workspace: string, id: string): RouteDefinition {
    const stub = ownDefinitions(this.runtime.engine.catalog, workspace, 'route').get(id);
    if (!stub) throw new Refusal('not_found', `The workspace ${workspace} has no stub ${JSON.stringify(id)}.`);
    return stub.value;
  }

  create(workspace: string, stub: RouteDefinition): Promise<Fault[]> {
    const { id } = completeStub(stub);
    return this.control.write((catalog) => {
      const stubs = ownDefinitions(catalog, workspace, 'route');
      const max = this.runtime.project.config.limits.max_stubs;
      if (stubs.has(id))
        throw new Refusal(
          'conflict',
          `There is a stub ${JSON.stringify(id)} already. Change it with PUT /api/stubs/${id}.`,
        );
      if (stubs.size >= max)
        throw new Refusal('conflict', `A workspace may have ${max} stubs. Delete some, or raise limits.max_stubs.`);
      return [this.control.put(workspace, 'route', id, stub)];
    });
  }

  replace(workspace: string, id: string, stub: RouteDefinition): Promise<Fault[]> {
    takeIdFromUrl(stub, id);
    completeStub(stub);
    return this.#retire(workspace, id, () => this.control.put(workspace, 'route', id, stub));
  }

  /** With no id, all of the workspace's. */
  async delete(workspace: string, id?: string): Promise<void> {
    await this.#retire(workspace, id, () => ({ delete: { workspace, kind: 'route', key: id } }));
  }

  /** Makes a change that ends the life of stubs, and then frees their counters. */
  async #retire(workspace: string, id: string | undefined, change: () => Change): Promise<Fault[]> {
    let counters: string[] = [];
    const warnings = await this.control.write((catalog) => {
      if (id !== undefined) this.get(workspace, id);
      else if (ownDefinitions(catalog, workspace, 'route').size === 0) return [];
      const { routes } = catalog.layer(workspace);
      counters = (id === undefined ? routes.all() : [routes.get(id)]).flatMap((route) => route?.counterKey ?? []);
      return [change()];
    });
    await Promise.all(counters.map(async (key) => this.runtime.parts.liveState.clear(workspace, key)));
    return warnings;
  }
}

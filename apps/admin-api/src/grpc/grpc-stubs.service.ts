import { type Change, type Fault, type GrpcStubDefinition, Refusal, Report } from '@mockforge/core';
import { grpcStubs } from '@mockforge/grpc';
import { Runtime } from '@mockforge/platform';
import { Inject, Injectable } from '@nestjs/common';
import { takeIdFromUrl } from '../api/url-id.js';
import { ControlPlane } from '../control/control-plane.js';
import { ownDefinitions } from '../control/definitions.js';
import { checkStub, type StoredGrpcStub, withId } from './fitting.js';

/** As it would be written: a lone response stands without its list. */
export function grpcStubView({ id, service, method, response, ...others }: GrpcStubDefinition): object {
  return { id, service, method, ...others, response: response.length === 1 ? response[0] : response };
}

@Injectable()
export class GrpcStubsService {
  constructor(
    @Inject(Runtime) private readonly runtime: Runtime,
    @Inject(ControlPlane) private readonly control: ControlPlane,
  ) {}

  /** The workspace's own, newest first. */
  list(workspace: string): GrpcStubDefinition[] {
    return [...ownDefinitions(this.runtime.engine.catalog, workspace, 'grpcStub').values()]
      .map(({ value }) => value)
      .reverse();
  }

  get(workspace: string, id: string): GrpcStubDefinition {
    const stub = ownDefinitions(this.runtime.engine.catalog, workspace, 'grpcStub').get(id);
    if (!stub) throw new Refusal('not_found', `The workspace ${workspace} has no gRPC stub ${JSON.stringify(id)}.`);
    return stub.value;
  }

  create(workspace: string, given: GrpcStubDefinition): Promise<Fault[]> {
    const [stub, report] = [withId(given), new Report()];
    return this.control.write((catalog) => {
      const stubs = ownDefinitions(catalog, workspace, 'grpcStub');
      const max = this.runtime.project.config.limits.max_stubs;
      if (stubs.has(stub.id)) {
        const detail = `There is a gRPC stub "${stub.id}" already. Change it with PUT /api/grpc/stubs/${stub.id}.`;
        throw new Refusal('conflict', detail);
      }
      if (stubs.size >= max)
        throw new Refusal(
          'conflict',
          `A workspace may have ${max} gRPC stubs. Delete some, or raise limits.max_stubs.`,
        );
      return [this.#put(workspace, stub, report)];
    }, report);
  }

  replace(workspace: string, id: string, stub: GrpcStubDefinition): Promise<Fault[]> {
    takeIdFromUrl(stub, id);
    return this.#retire(workspace, id, (report) => this.#put(workspace, withId(stub), report));
  }

  /** With no id, all of the workspace's. */
  async delete(workspace: string, id?: string): Promise<void> {
    await this.#retire(workspace, id, () => ({ delete: { workspace, kind: 'grpcStub', key: id } }));
  }

  #put(workspace: string, stub: StoredGrpcStub, report: Report): Change {
    const { catalog } = this.runtime.engine;
    checkStub(stub, catalog.workspace(workspace).layers, catalog, report);
    return this.control.put(workspace, 'grpcStub', stub.id, stub);
  }

  /** Makes a change that ends the life of stubs, and then frees their counters. */
  async #retire(workspace: string, id: string | undefined, change: (report: Report) => Change): Promise<Fault[]> {
    const report = new Report();
    let counters: string[] = [];
    const warnings = await this.control.write((catalog) => {
      if (id !== undefined) this.get(workspace, id);
      else if (ownDefinitions(catalog, workspace, 'grpcStub').size === 0) return [];
      const table = catalog.layer(workspace).table(grpcStubs);
      counters = (id === undefined ? table.all() : [table.get(id)]).flatMap((stub) => stub?.counterKey ?? []);
      return [change(report)];
    }, report);
    await Promise.all(counters.map(async (key) => this.runtime.parts.liveState.clear(workspace, key)));
    return warnings;
  }
}

import { type Definition, describeFault, FILES, InputError, Refusal, Report } from '@mockforge/core';
import { GrpcMocks, grpcStubs, loadUploadedProtos, protoSets, type Upload } from '@mockforge/grpc';
import { Runtime, servesGrpc } from '@mockforge/platform';
import { Inject, Injectable } from '@nestjs/common';
import { ControlPlane } from '../control/control-plane.js';
import { ownDefinitions, visibleDefinitions } from '../control/definitions.js';
import { specName } from '../specs/spec.dto.js';
import type { GrpcService, Protos } from './grpc.dto.js';

const MAX_STALE_STUBS = 20;

@Injectable()
export class ProtosService {
  constructor(
    @Inject(Runtime) private readonly runtime: Runtime,
    @Inject(ControlPlane) private readonly control: ControlPlane,
  ) {}

  services(workspace: string): GrpcService[] {
    const { services } = new GrpcMocks(this.runtime.engine.catalog.workspace(workspace).layers);
    return Array.from(services, ([name, { service, set }]) => ({
      name,
      source: set.source,
      protos: set.name,
      methods: service.methods.map(({ proto, input, output }) => ({
        name: proto.name,
        input: input.typeName,
        output: output.typeName,
        client_streaming: proto.clientStreaming,
        server_streaming: proto.serverStreaming,
      })),
    }));
  }

  /** All that the workspace sees, its own first. */
  list(workspace: string): Definition<'protos'>[] {
    return visibleDefinitions(this.runtime.engine.catalog, workspace, 'protos');
  }

  find(workspace: string, name: string): Definition<'protos'> {
    const protos = this.list(workspace).find(({ key }) => key === name);
    if (!protos) throw new Refusal('not_found', `The workspace ${workspace} has no protos ${JSON.stringify(name)}.`);
    return protos;
  }

  view({ workspace, value: { name, files } }: Pick<Definition<'protos'>, 'workspace' | 'value'>): Protos {
    const { sets } = this.runtime.engine.catalog.layer(workspace).table(protoSets);
    const services = sets.find((set) => set.name === name)?.services.map(({ typeName }) => typeName) ?? [];
    const origin = workspace === FILES ? { source: 'file' as const } : { source: 'api' as const, workspace };
    return { name, ...origin, files, services };
  }

  async put(workspace: string, upload: Upload): Promise<{ created: boolean; protos: Protos }> {
    const { engine, project } = this.runtime;
    const { files, limits } = project.config;
    const { name } = upload;
    engine.catalog.workspace(workspace);
    if (!specName.accepts(name)) throw new InputError({ message: `The name of an upload must be ${specName.label}.` });

    const report = new Report();
    const value = await loadUploadedProtos(
      upload,
      { filesRoot: files.root, maxBytes: limits.max_document_bytes },
      report,
    );
    let created = false;
    const faults = await this.control.write((catalog) => {
      const uploads = ownDefinitions(catalog, workspace, 'protos');
      created = !uploads.has(name);
      if (created && uploads.size >= limits.max_specs) {
        const detail = `A workspace may have ${limits.max_specs} uploads of protos. Delete some, or raise limits.max_specs.`;
        throw new Refusal('conflict', detail);
      }
      return [this.control.put(workspace, 'protos', name, value)];
    }, report);
    const protos = this.view({ workspace, value });
    return {
      created,
      protos: { ...protos, warnings: [...faults.map(describeFault), ...this.#doubts(workspace, protos)] },
    };
  }

  async delete(workspace: string, name: string): Promise<void> {
    await this.control.write(() => {
      const owner = this.find(workspace, name).workspace;
      if (owner === workspace) return [{ delete: { workspace, kind: 'protos', key: name } }];
      const whose = owner === FILES ? 'come from the config or a flag' : `belong to the workspace ${owner}`;
      throw new Refusal('conflict', `The protos ${name} ${whose}, so they cannot be deleted here.`);
    });
  }

  /** Why an upload that compiles may not do what its sender expects. */
  #doubts(workspace: string, { services }: Protos): string[] {
    const { config, redis, engine } = this.runtime;
    const doubts: string[] = [];
    if (!redis && !servesGrpc(config)) doubts.push('The gRPC mock is not running. Start the server with --grpc-port.');
    if (services.length === 0) doubts.push('These protos declare no service, and another upload cannot import them.');
    const layers = engine.catalog.workspaces.get(workspace)?.layers ?? [];
    const mocks = new GrpcMocks(layers);
    const names = new Set(services.flatMap((name) => [name, name.slice(name.lastIndexOf('.') + 1)]));
    for (const stub of layers.flatMap((layer) => layer.table(grpcStubs).all())) {
      if (doubts.length >= MAX_STALE_STUBS || !names.has(stub.definition.service)) continue;
      const report = new Report();
      mocks.check(stub, report);
      const [fault] = report.errors;
      if (fault) doubts.push(`The stub ${stub.id} does not fit them. ${describeFault({ ...fault, place: undefined })}`);
    }
    return doubts;
  }
}

import { InputError, type JsonObject, placeOf, Refusal, renewAll, type Workspace } from '@mockforge/core';
import { uploadUrlOf } from '@mockforge/openapi';
import { Runtime } from '@mockforge/platform';
import { Inject, Injectable } from '@nestjs/common';
import { readShape } from '../api/inputs.js';
import { ProxyService } from '../behaviour/proxy.service.js';
import { ChainsService } from '../chains/chains.service.js';
import { ControlPlane } from '../control/control-plane.js';
import { checkImport, withId } from '../grpc/fitting.js';
import { IntakeService } from '../recorder/intake.service.js';
import { completeStub } from '../stubs/stubs.service.js';
import { WsEndpointsService } from '../ws/ws-endpoints.service.js';
import { checkSecretCount, checkVariables } from './record-changes.js';
import { EXPORT_FORMAT, EXPORT_VERSION, WorkspaceExport, workspaceName } from './workspaces.dto.js';
import { WorkspacesService } from './workspaces.service.js';

/** A workspace's definitions as one document, out and in again. */
@Injectable()
export class TransferService {
  constructor(
    @Inject(Runtime) private readonly runtime: Runtime,
    @Inject(ControlPlane) private readonly control: ControlPlane,
    @Inject(WorkspacesService) private readonly workspaces: WorkspacesService,
    @Inject(WsEndpointsService) private readonly wsEndpoints: WsEndpointsService,
    @Inject(ChainsService) private readonly chains: ChainsService,
    @Inject(ProxyService) private readonly proxy: ProxyService,
    @Inject(IntakeService) private readonly intake: IntakeService,
  ) {}

  export(name: string): WorkspaceExport {
    const { variables, secrets, clock, chaos, validation, recorder, proxyRules } = this.workspaces.get(name).record;
    const { definitions } = this.runtime.engine.catalog;
    return {
      format: EXPORT_FORMAT,
      version: EXPORT_VERSION,
      name,
      variables,
      secrets,
      clock: { offset_ms: clock.offsetMs, frozen_at_ms: clock.frozenAtMs },
      chaos,
      validation,
      recorder,
      proxy_rules: proxyRules,
      stubs: [...definitions.of(name, 'route').values()].map(({ value }) => value),
      specs: [...definitions.of(name, 'spec').values()].map(({ value }) => ({ name: value.name, files: value.files })),
      protos: [...definitions.of(name, 'protos').values()].map(({ value }) => value),
      grpc_stubs: [...definitions.of(name, 'grpcStub').values()].map(({ value }) => value),
      ws_endpoints: this.wsEndpoints.export(name),
      chains: this.chains.export(name),
    };
  }

  /** With `target`, into that workspace, whose contents are replaced. Without, as a new one under the export's name. */
  async import(raw: JsonObject, target?: string): Promise<{ created: boolean; workspace: Workspace }> {
    if (typeof raw.version === 'number' && raw.version > EXPORT_VERSION) {
      throw new InputError({
        place: '/version',
        message: `This export has version ${raw.version}, and this server reads up to ${EXPORT_VERSION}.`,
        fix: 'Upgrade MockForge.',
      });
    }
    const exported = readShape(WorkspaceExport, raw);
    const name = target ?? exported.name;
    if (!workspaceName.accepts(name))
      throw new InputError({ message: `A workspace's name must be ${workspaceName.label}.` });
    checkVariables(exported);
    checkSecretCount(exported, Object.keys(exported.secrets).length);
    const stubs = exported.stubs.map(completeStub);
    const grpcStubs = exported.grpc_stubs.map(withId);
    const { max_stubs: maxStubs, max_specs: maxSpecs } = this.runtime.project.config.limits;
    if (
      Math.max(stubs.length, grpcStubs.length) > maxStubs ||
      Math.max(exported.specs.length, exported.protos.length) > maxSpecs
    ) {
      throw new InputError({
        message: `A workspace may have ${maxStubs} stubs and ${maxSpecs} specs.`,
        fix: 'Raise limits.max_stubs or limits.max_specs.',
      });
    }
    if (new Set(stubs.map(({ id }) => id)).size < stubs.length)
      throw new InputError({ place: placeOf(exported, 'stubs'), message: 'Two stubs have the same id.' });
    if (new Set(grpcStubs.map(({ id }) => id)).size < grpcStubs.length)
      throw new InputError({ place: placeOf(exported, 'grpc_stubs'), message: 'Two gRPC stubs have the same id.' });
    checkImport(name, exported.protos, grpcStubs, this.runtime.engine.catalog);
    const {
      variables,
      chaos,
      validation,
      recorder,
      proxy_rules: proxyRules,
      clock: { offset_ms: offsetMs, frozen_at_ms: frozenAtMs },
    } = exported;
    await this.proxy.check(proxyRules ?? []);
    const secrets = renewAll(exported.secrets, this.runtime.parts.keyring);
    const endpoints = await this.wsEndpoints.import(exported);
    const chains = await this.chains.import(exported.chains);
    let created = false;
    const workspace = await this.workspaces.begin(name, (existing, fresh) => {
      if (existing && target === undefined)
        throw new Refusal(
          'conflict',
          `There is a workspace ${name} already. POST to /api/workspaces/${name}/import to replace it.`,
        );
      created = !existing;
      const record = {
        ...fresh,
        expiresAtMs: existing?.record.expiresAtMs,
        variables,
        secrets,
        chaos,
        validation,
        recorder,
        proxyRules,
        clock: { offsetMs, frozenAtMs },
      };
      return [
        this.control.put(name, 'workspace', '', record),
        ...stubs.map((stub) => this.control.put(name, 'route', stub.id, stub)),
        ...endpoints.map(([id, endpoint]) => this.control.put(name, 'wsEndpoint', id, endpoint)),
        ...exported.protos.map((protos) => this.control.put(name, 'protos', protos.name, protos)),
        ...grpcStubs.map((stub) => this.control.put(name, 'grpcStub', stub.id, stub)),
        ...chains.map((loaded) => this.control.put(name, 'chain', loaded.chain.id, loaded)),
        // The root is never taken from the export: one that named a local file would be trusted as a local file is.
        ...exported.specs.map((spec) =>
          this.control.put(name, 'spec', spec.name, { ...spec, root: uploadUrlOf(spec.name).href }),
        ),
      ];
    });
    if (recorder?.replay) await this.intake.followReplay();
    return { created, workspace };
  }
}

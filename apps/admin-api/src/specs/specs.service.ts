import { type Definition, describeFault, FILES, InputError, Refusal, Report } from '@mockforge/core';
import { loadUploadedSpec } from '@mockforge/openapi';
import { Runtime } from '@mockforge/platform';
import { Inject, Injectable } from '@nestjs/common';
import { ControlPlane } from '../control/control-plane.js';
import { ownDefinitions, visibleDefinitions } from '../control/definitions.js';
import { type Spec, specName } from './spec.dto.js';

@Injectable()
export class SpecsService {
  constructor(
    @Inject(Runtime) private readonly runtime: Runtime,
    @Inject(ControlPlane) private readonly control: ControlPlane,
  ) {}

  /** All that the workspace sees, its own first. */
  list(workspace: string): Definition<'spec'>[] {
    return visibleDefinitions(this.runtime.engine.catalog, workspace, 'spec');
  }

  view({ workspace, key: name }: Pick<Definition, 'workspace' | 'key'>): Spec {
    const served = this.runtime.engine.catalog.layer(workspace).specs.find((spec) => spec.name === name);
    const origin = workspace === FILES ? { source: 'file' as const } : { source: 'api' as const, workspace };
    return { name, title: served?.title, operations: served?.operations.length ?? 0, ...origin };
  }

  /** The main document as it was written. */
  text(workspace: string, name: string): string {
    const { root, files } = this.#find(workspace, name).value;
    return files[root]?.text ?? '';
  }

  async put(workspace: string, name: string, bytes: Buffer): Promise<{ created: boolean; spec: Spec }> {
    const { engine, outbound, project } = this.runtime;
    const { files, limits } = project.config;
    engine.catalog.workspace(workspace);
    if (!specName.accepts(name)) throw new InputError({ message: `A spec's name must be ${specName.label}.` });
    const report = new Report();
    const definition = await loadUploadedSpec(
      name,
      bytes,
      { outbound, filesRoot: files.root, maxBytes: limits.max_document_bytes },
      report,
    );
    let created = false;
    const warnings = await this.control.write((catalog) => {
      const specs = ownDefinitions(catalog, workspace, 'spec');
      created = !specs.has(name);
      if (created && specs.size >= limits.max_specs) {
        throw new Refusal(
          'conflict',
          `A workspace may have ${limits.max_specs} specs. Delete some, or raise limits.max_specs.`,
        );
      }
      return [this.control.put(workspace, 'spec', name, definition)];
    }, report);
    return { created, spec: { ...this.view({ workspace, key: name }), warnings: warnings.map(describeFault) } };
  }

  async delete(workspace: string, name: string): Promise<void> {
    await this.control.write(() => {
      const owner = this.#find(workspace, name).workspace;
      if (owner === workspace) return [{ delete: { workspace, kind: 'spec', key: name } }];
      const whose = owner === FILES ? 'comes from the config or a flag' : `belongs to the workspace ${owner}`;
      throw new Refusal('conflict', `The spec ${name} ${whose}, so it cannot be deleted here.`);
    });
  }

  #find(workspace: string, name: string): Definition<'spec'> {
    const spec = this.list(workspace).find(({ key }) => key === name);
    if (!spec) throw new Refusal('not_found', `The workspace ${workspace} has no spec ${JSON.stringify(name)}.`);
    return spec;
  }
}

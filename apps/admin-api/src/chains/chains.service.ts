import { checkChainSize, completionsOf, graphOf, loadedChain, planChain } from '@mockforge/chains';
import type { ChainCompletion, ChainFault, ChainGraphNode, ChainListing, ChainValidation } from '@mockforge/client';
import {
  CHAIN_FORMAT,
  ChainDefinition,
  DEFAULT_WORKSPACE,
  type Definition,
  describeFault,
  type Fault,
  FILES,
  InputError,
  isComplete,
  type JsonObject,
  type LoadedChain,
  placeOf,
  Refusal,
  Report,
  ShapeReader,
  stringifyJson,
} from '@mockforge/core';
import { Runtime } from '@mockforge/platform';
import { Inject, Injectable } from '@nestjs/common';
import { parseBody, pointerOrigin } from '../api/inputs.js';
import { ControlPlane } from '../control/control-plane.js';
import { ownDefinitions, visibleDefinitions } from '../control/definitions.js';
import { ChainRunsService } from './chain-runs.service.js';

/** How many of the latest runs are searched for a response to complete paths from. */
const RUNS_FOR_COMPLETION = 5;

export function parseChainBody(bytes: Buffer): JsonObject {
  checkChainSize(bytes.length);
  return parseBody(bytes);
}

const faultView = ({ place = '', ...fault }: Fault): ChainFault => ({ path: place, message: describeFault(fault) });

function readable({ key, value }: Definition<'chain'>): LoadedChain {
  if (value.format <= CHAIN_FORMAT) return value;
  throw new Refusal(
    'unavailable',
    `The chain ${key} has format ${value.format}, and this version knows formats up to ${CHAIN_FORMAT}. Upgrade MockForge.`,
  );
}

/** The definitions of chains. A workspace sees the default one's and the files' beneath its own. */
@Injectable()
export class ChainsService {
  constructor(
    @Inject(Runtime) private readonly runtime: Runtime,
    @Inject(ControlPlane) private readonly control: ControlPlane,
    @Inject(ChainRunsService) private readonly runs: ChainRunsService,
  ) {}

  /** By id. */
  async list(workspace: string, tag: string | undefined): Promise<ChainListing[]> {
    const farthestFirst = visibleDefinitions(this.runtime.engine.catalog, workspace, 'chain').reverse();
    const visible = new Map(farthestFirst.map((definition) => [definition.key, definition]));
    const lastRuns = new Map((await this.runs.list(workspace)).reverse().map((run) => [run.chain_id, run]));
    const listings = [...visible.values()].map((definition): ChainListing => {
      const { id, name, description, tags = [], config, links } = readable(definition).chain;
      const owner = definition.workspace === FILES ? undefined : definition.workspace;
      const source = owner === undefined ? 'file' : 'api';
      const { enabled } = config;
      return {
        id,
        name,
        description,
        tags,
        enabled,
        link_count: links.length,
        source,
        workspace: owner,
        last_run: lastRuns.get(id),
      };
    });
    return listings
      .filter(({ tags }) => tag === undefined || tags.includes(tag))
      .sort((a, b) => (a.id < b.id ? -1 : 1));
  }

  get(workspace: string, id: string): LoadedChain {
    return readable(this.#find(workspace, id));
  }

  /** With `replaces`, one of the workspace's own with the same id gives way. */
  async put(
    workspace: string,
    chain: ChainDefinition,
    replaces: boolean,
  ): Promise<{ created: boolean; warnings: Fault[] }> {
    const [loaded, report] = [loadedChain(chain), new Report()];
    await this.runs.runnerIn(this.runtime.engine.catalog.workspace(workspace)).check(loaded, report);
    report.throwIfFailed();
    let created = false;
    const warnings = await this.control.write((catalog) => {
      const own = ownDefinitions(catalog, workspace, 'chain');
      const existing = own.get(chain.id);
      if (existing && !replaces)
        throw new Refusal(
          'conflict',
          `There is a chain "${chain.id}" already. Change it with PUT /api/chains/${chain.id}.`,
        );
      if (existing) readable(existing);
      else this.#checkRoom(own.size + 1);
      created = !existing;
      return [this.control.put(workspace, 'chain', chain.id, loaded)];
    }, report);
    return { created, warnings };
  }

  /** With its runs, in every workspace that saw it. */
  async delete(workspace: string, id: string): Promise<void> {
    let viewers: string[] = [];
    await this.control.write((catalog) => {
      const hasOwn = (name: string): boolean => catalog.definitions.of(name, 'chain').has(id);
      viewers = workspace === DEFAULT_WORKSPACE ? [...catalog.workspaces.keys()].filter((name) => !hasOwn(name)) : [];
      const owner = this.#find(workspace, id).workspace;
      if (owner === workspace) return [{ delete: { workspace, kind: 'chain', key: id } }];
      const home = owner === FILES ? 'the config' : `the workspace ${owner}`;
      throw new Refusal('conflict', `The chain "${id}" belongs to ${home}. Remove it there.`);
    });
    await Promise.all([workspace, ...viewers].map((name) => this.runs.forget(name, id)));
  }

  /** A draft's faults are the answer, not a refusal. */
  async validate(workspace: string, bytes: Buffer): Promise<ChainValidation> {
    const runner = this.runs.runnerIn(this.runtime.engine.catalog.workspace(workspace));
    const report = new Report();
    let graph: ChainGraphNode[] = [];
    try {
      const raw = parseChainBody(bytes);
      const chain = new ShapeReader(pointerOrigin(raw), report).readInto(new ChainDefinition(), raw);
      const plan = isComplete(chain) ? await runner.check(loadedChain(chain), report) : undefined;
      if (plan) graph = graphOf(plan);
    } catch (error) {
      report.absorb(error);
    }
    const { errors, warnings } = report;
    return { valid: errors.length === 0, errors: errors.map(faultView), warnings: warnings.map(faultView), graph };
  }

  graph(workspace: string, id: string): ChainGraphNode[] {
    const plan = planChain(this.get(workspace, id), this.runtime.engine.catalog, new Report());
    return plan ? graphOf(plan) : [];
  }

  async completions(workspace: string, id: string): Promise<ChainCompletion[]> {
    const { chain } = this.get(workspace, id);
    const latest = (await this.runs.list(workspace, id)).slice(0, RUNS_FOR_COMPLETION);
    // One may be displaced by a new run meanwhile.
    const runs = await Promise.allSettled(latest.map((run) => this.runs.get(workspace, id, run.id)));
    return completionsOf(
      chain,
      runs.flatMap((run) => (run.status === 'fulfilled' ? run.value : [])),
    );
  }

  /** Oldest first. Undefined for none, so that such an export suits a version without chains. */
  export(workspace: string): ChainDefinition[] | undefined {
    const own = [...this.runtime.engine.catalog.definitions.of(workspace, 'chain').values()];
    return own.length === 0 ? undefined : own.map((definition) => readable(definition).chain);
  }

  /** An export's chains, checked as if each had been posted. @throws InputError */
  async import(chains: readonly ChainDefinition[] = []): Promise<LoadedChain[]> {
    this.#checkRoom(chains.length);
    const ids = chains.map(({ id }) => id);
    const twice = chains.find(({ id }, index) => ids.indexOf(id) < index);
    if (twice) throw new InputError({ place: placeOf(twice, 'id'), message: 'Two chains have the same id.' });
    const runner = this.runs.runnerIn(this.runtime.engine.catalog.workspace(DEFAULT_WORKSPACE));
    const [all, report] = [chains.map((chain) => loadedChain(chain)), new Report()];
    for (const loaded of all) {
      checkChainSize(stringifyJson(loaded.chain).length);
      await runner.check(loaded, report);
    }
    report.throwIfFailed();
    return all;
  }

  #find(workspace: string, id: string): Definition<'chain'> {
    const found = visibleDefinitions(this.runtime.engine.catalog, workspace, 'chain').find(({ key }) => key === id);
    if (found) return found;
    throw new Refusal(
      'not_found',
      `The workspace ${workspace} has no chain ${JSON.stringify(id)}. GET /api/chains lists them.`,
    );
  }

  #checkRoom(count: number): void {
    const max = this.runtime.project.config.limits.max_chains;
    if (count > max)
      throw new Refusal('conflict', `A workspace may have ${max} chains. Delete some, or raise limits.max_chains.`);
  }
}

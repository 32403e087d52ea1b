import { randomUUID } from 'node:crypto';
import {
  type Catalog,
  type Change,
  DEFAULT_WORKSPACE,
  type DefinitionKind,
  InputError,
  newWorkspaceRecord,
  placeOf,
  Mutex,
  Refusal,
  type Workspace,
  type WorkspaceRecord,
} from '@mockforge/core';
import { Runtime } from '@mockforge/platform';
import { Inject, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { ChainRunsService } from '../chains/chain-runs.service.js';
import { ControlPlane } from '../control/control-plane.js';
import { changedRecord } from './record-changes.js';
import type { WorkspaceChange, WorkspaceView } from './workspaces.dto.js';

const SWEEP_INTERVAL_MS = 1000;
/** What stands for a stub in each protocol. */
const STUB_KINDS: readonly DefinitionKind[] = ['route', 'wsEndpoint', 'grpcStub'];

/** The life of workspaces: made, changed, reset, expired, deleted. */
@Injectable()
export class WorkspacesService implements OnApplicationBootstrap {
  /** By name: the clean-up after one workspace must end before the next of that name begins. */
  readonly #lives = new Mutex();

  constructor(
    @Inject(Runtime) private readonly runtime: Runtime,
    @Inject(ControlPlane) private readonly control: ControlPlane,
    @Inject(ChainRunsService) private readonly chainRuns: ChainRunsService,
  ) {}

  onApplicationBootstrap(): void {
    let sweeping: Promise<void> | undefined;
    const timer = setInterval(
      () => void (sweeping ??= this.#sweep().finally(() => (sweeping = undefined))),
      SWEEP_INTERVAL_MS,
    );
    this.runtime.closers.push(() => (clearInterval(timer), sweeping));
  }

  list(): Workspace[] {
    return [...this.runtime.engine.catalog.workspaces.values()].filter(({ expired }) => !expired);
  }

  get(name: string): Workspace {
    return this.runtime.engine.catalog.workspace(name);
  }

  view({ name, record }: Workspace): WorkspaceView {
    const { definitions } = this.runtime.engine.catalog;
    return {
      name,
      created_at: new Date(record.createdAtMs).toISOString(),
      expires_at: record.expiresAtMs === undefined ? undefined : new Date(record.expiresAtMs).toISOString(),
      variables: record.variables,
      secret_names: Object.keys(record.secrets),
      stubs: definitions.of(name, 'route').size,
      specs: definitions.of(name, 'spec').size,
    };
  }

  async create(change: WorkspaceChange): Promise<Workspace> {
    const name = change.name ?? `ws-${randomUUID().slice(0, 13)}`;
    const { keyring, clock } = this.runtime.parts;
    return this.begin(
      name,
      (existing, fresh) => {
        if (existing)
          throw new Refusal('conflict', `There is a workspace ${name} already. Delete it, or choose another name.`);
        return [this.control.put(name, 'workspace', '', changedRecord(fresh, change, keyring, clock.nowMs()))];
      },
      change.snapshot,
    );
  }

  /** Starts a workspace afresh with the changes that `plan` gives, in place of any of that name, whose rows it keeps. */
  begin(
    name: string,
    plan: (existing: Workspace | undefined, fresh: WorkspaceRecord) => Change[],
    snapshot?: string,
  ): Promise<Workspace> {
    return this.#lives.run(async () => {
      const { engine, parts } = this.runtime;
      const before = engine.catalog.workspaces.get(name);
      // A stop between a deletion and its clean-up may have left something under this name.
      if (!before || before.expired) await this.#clearLiveState(name, before !== undefined);
      let isFilled = false;
      const writing = this.control.write(async (catalog) => {
        if (!before) this.#checkRoom(catalog);
        // Entries of the earlier workspace are told from this one's by the time of creation.
        const fresh = newWorkspaceRecord(Math.max(parts.clock.nowMs(), (before?.record.createdAtMs ?? 0) + 1));
        const changes = plan(before?.expired ? undefined : before, fresh);
        const [record] = changes.flatMap((each) =>
          'put' in each && each.put.kind === 'workspace' ? each.put.value : [],
        );
        if (record && (!before || before.expired)) {
          await this.control.vbr.fill(name, record, snapshot);
          isFilled = true;
        }
        return before ? [{ delete: { workspace: name } }, ...changes] : changes;
      });
      await writing.catch(async (error: unknown) => {
        // The changes compile only after the rows are in place. The caller needs the first error, not that of tidying.
        if (isFilled && !engine.catalog.workspaces.has(name)) await this.control.vbr.drop(name).catch(() => undefined);
        throw error;
      });
      if (before && !before.expired) await this.#clearLiveState(name, true);
      return engine.catalog.workspaces.get(name) as Workspace;
    }, name);
  }

  update(name: string, change: WorkspaceChange): Promise<Workspace> {
    const { keyring, clock } = this.runtime.parts;
    if ((change.name ?? name) !== name)
      throw new InputError({
        place: placeOf(change, 'name'),
        message: 'A workspace cannot be renamed.',
        fix: 'Export it, and import it under the new name.',
      });
    if (change.snapshot !== undefined)
      throw new InputError({
        place: placeOf(change, 'snapshot'),
        message: 'Only a new workspace starts from a snapshot.',
        fix: 'POST /api/vbr/snapshots/{name}/restore puts one into this workspace.',
      });
    if (name === DEFAULT_WORKSPACE && change.ttl_seconds)
      throw new InputError({ place: placeOf(change, 'ttl_seconds'), message: 'The default workspace cannot expire.' });
    return this.change(name, (record) => changedRecord(record, change, keyring, clock.nowMs()));
  }

  async change(name: string, change: (record: WorkspaceRecord) => WorkspaceRecord): Promise<Workspace> {
    await this.control.write((catalog) => [
      this.control.put(name, 'workspace', '', change(catalog.workspace(name).record)),
    ]);
    return this.get(name);
  }

  delete(name: string): Promise<void> {
    if (name === DEFAULT_WORKSPACE)
      throw new Refusal('conflict', 'The default workspace cannot be deleted. POST /api/reset clears it.');
    return this.#end(name, (catalog) => [{ delete: { workspace: catalog.workspace(name).name } }]);
  }

  /** Clears its stubs, counters and journal. */
  reset(name: string): Promise<void> {
    return this.#end(name, (catalog) => {
      const { name: workspace } = catalog.workspace(name);
      return STUB_KINDS.filter((kind) => catalog.definitions.of(workspace, kind).size > 0).map((kind) => ({
        delete: { workspace, kind },
      }));
    });
  }

  #end(name: string, plan: (catalog: Catalog) => Change[]): Promise<void> {
    return this.#lives.run(async () => {
      await this.control.write(plan);
      await this.#clearLiveState(name, true);
    }, name);
  }

  async #clearLiveState(name: string, flush: boolean): Promise<void> {
    await this.chainRuns.forget(name);
    if (flush && !this.runtime.engine.catalog.workspaces.has(name)) await this.control.vbr.drop(name);
    if (flush) await this.control.flushJournals();
    await Promise.all([this.runtime.journal.clear(name), this.runtime.parts.liveState.clear(name)]);
  }

  #checkRoom({ workspaces }: Catalog): void {
    const max = this.runtime.project.config.limits.max_workspaces;
    if (workspaces.size >= max)
      throw new Refusal(
        'conflict',
        `There may be ${max} workspaces. Delete some, give them ttl_seconds, or raise limits.max_workspaces.`,
      );
  }

  async #sweep(): Promise<void> {
    const { engine, logger } = this.runtime;
    const isExpired = (name: string): boolean => engine.catalog.workspaces.get(name)?.expired === true;
    try {
      for (const name of [...engine.catalog.workspaces.keys()].filter(isExpired)) {
        await this.#lives.run(async () => {
          // It may have been made anew while this waited its turn.
          if (!isExpired(name)) return;
          await this.control.write(() => [{ delete: { workspace: name } }]);
          await this.#clearLiveState(name, true);
        }, name);
      }
    } catch (error) {
      // An expired workspace is refused already, so with storage away its deletion can wait for the next sweep.
      if (!(error instanceof Refusal)) logger.bug(error);
    }
  }
}

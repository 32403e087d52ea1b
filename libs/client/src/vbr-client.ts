import { displayPath, readBytes } from '@mockforge/core';
import { type AdminCaller, escape, queryOf } from './admin-caller.js';
import type { Page } from './types.js';
import type * as Vbr from './vbr-types.js';

/** The server has a limit of its own. */
const MAX_SEED_BYTES = 1024 * 1024 * 1024;

const pathOf = (...segments: Vbr.VbrKey[]): string =>
  `/vbr/entities/${segments.map((segment) => escape(String(segment))).join('/')}`;

function searchOf({ where = {}, ...rest }: Vbr.VbrQuery): string {
  const search = new URLSearchParams(queryOf(rest));
  for (const [field, values] of Object.entries(where))
    for (const value of [values].flat()) search.append(`where.${field}`, String(value));
  return search.size === 0 ? '' : `?${search.toString()}`;
}

/** `/api/vbr`, for one workspace. */
export class VbrClient implements Vbr.VbrDatabase {
  readonly #api: AdminCaller;

  constructor(api: AdminCaller) {
    this.#api = api;
  }

  inspect(): Promise<Vbr.VbrModel> {
    return this.#api.call('GET', '/vbr');
  }

  list(entity: string, query: Vbr.VbrQuery = {}): Promise<Vbr.VbrPage> {
    return this.#page(pathOf(entity), query);
  }

  get(entity: string, id: Vbr.VbrKey): Promise<Vbr.VbrRecord> {
    return this.#api.call('GET', pathOf(entity, id));
  }

  create(entity: string, record: Vbr.VbrRecord): Promise<Vbr.VbrRecord> {
    return this.#api.call('POST', pathOf(entity), record);
  }

  update(entity: string, id: Vbr.VbrKey, fields: Vbr.VbrRecord): Promise<Vbr.VbrRecord> {
    return this.#api.call('PUT', pathOf(entity, id), fields);
  }

  delete(entity: string, id: Vbr.VbrKey, options: { cascade?: boolean | undefined } = {}): Promise<void> {
    return this.#api.call('DELETE', pathOf(entity, id) + queryOf(options));
  }

  related(entity: string, id: Vbr.VbrKey, relation: string, query: Vbr.VbrQuery = {}): Promise<Vbr.VbrPage> {
    return this.#page(pathOf(entity, id, relation), query);
  }

  link(entity: string, id: Vbr.VbrKey, relation: string, otherId: Vbr.VbrKey): Promise<void> {
    return this.#api.call('PUT', pathOf(entity, id, relation, otherId));
  }

  unlink(entity: string, id: Vbr.VbrKey, relation: string, otherId: Vbr.VbrKey): Promise<void> {
    return this.#api.call('DELETE', pathOf(entity, id, relation, otherId));
  }

  seed(data: Record<string, Vbr.VbrRecord[]>, options: Vbr.VbrSeedOptions = {}): Promise<Vbr.VbrSeeded> {
    return this.#api.call('POST', `/vbr/seed${queryOf(options)}`, data);
  }

  seedEntity(entity: string, records: Vbr.VbrRecord[]): Promise<Vbr.VbrSeeded> {
    return this.seed({ [entity]: records });
  }

  async seedFromFile(file: string, options: Vbr.VbrSeedOptions = {}): Promise<Vbr.VbrSeeded> {
    const query = queryOf({ ...options, name: displayPath(file) });
    return this.#api.call('POST', `/vbr/seed${query}`, await readBytes(file, MAX_SEED_BYTES));
  }

  generate(
    rows: number,
    options: Vbr.VbrSeedOptions & { entities?: string[] | undefined } = {},
  ): Promise<Vbr.VbrSeeded> {
    return this.#api.call('POST', '/vbr/generate', { rows, ...options });
  }

  clearEntity(entity: string): Promise<void> {
    return this.#api.call('POST', `/vbr/reset/${escape(entity)}`);
  }

  reset(): Promise<void> {
    return this.#api.call('POST', '/vbr/reset');
  }

  createSnapshot(name: string, description?: string): Promise<Vbr.VbrSnapshot> {
    return this.#api.call('POST', '/vbr/snapshots', { name, description });
  }

  async listSnapshots(): Promise<Vbr.VbrSnapshot[]> {
    return (await this.#api.call<Page<Vbr.VbrSnapshot>>('GET', '/vbr/snapshots?limit=1000000')).data;
  }

  getSnapshot(name: string): Promise<Vbr.VbrSnapshot> {
    return this.#api.call('GET', `/vbr/snapshots/${escape(name)}`);
  }

  restoreSnapshot(name: string): Promise<Vbr.VbrSnapshot> {
    return this.#api.call('POST', `/vbr/snapshots/${escape(name)}/restore`);
  }

  deleteSnapshot(name: string): Promise<void> {
    return this.#api.call('DELETE', `/vbr/snapshots/${escape(name)}`);
  }

  async #page(path: string, query: Vbr.VbrQuery): Promise<Vbr.VbrPage> {
    const page = await this.#api.call<Vbr.VbrPage>('GET', path + searchOf(query));
    // A URL cannot hold an empty list of values, so the server has not filtered by it.
    const allowsNone = Object.values(query.where ?? {}).some((values) => Array.isArray(values) && values.length === 0);
    return allowsNone ? { ...page, data: [], total: 0 } : page;
  }
}

import { type JsonObject, keyIn, Refusal, type RowStore } from '@mockforge/core';
import type { Entity, Link, Relationship } from '../model/entity.js';
import { type Equality, type LinkFilter, pageOf, type RowPage, type RowQuery, tellTaleOf } from './query.js';
import { isKey, notFound, opened, pairKey, quote, type Row } from './row.js';

/** Finds the rows of one workspace. */
export class RowReader {
  constructor(
    readonly store: RowStore,
    readonly workspace: string,
  ) {}

  async find(entity: Entity, key: string): Promise<Row | undefined> {
    const [row] = await this.findAll(entity, [key]);
    return row;
  }

  /** @throws Refusal when there is none. */
  async get(entity: Entity, key: string): Promise<Row> {
    const row = await this.find(entity, key);
    if (!row) throw notFound(entity, key);
    return row;
  }

  /** Those that exist, in the order of `keys`. */
  async findAll({ table, pair }: Entity, keys: readonly string[]): Promise<Row[]> {
    const usable = keys.filter((key) => (pair ? !/[\p{Cc}\p{Cs}]/u.test(key) : isKey(key)));
    const stored = usable.length === 0 ? [] : await this.store.read(this.workspace, table, usable);
    const byKey = new Map(stored.map((row) => [row.key, row]));
    return usable.flatMap((key) => byKey.get(key) ?? []).map(opened);
  }

  async count({ table }: Entity): Promise<number> {
    return (await this.store.find(this.workspace, table, { limit: 0 })).total;
  }

  /** The store pages when an index answers the whole query. Otherwise it narrows the rows down, and they are read here. */
  async list(entity: Entity, query: RowQuery): Promise<RowPage> {
    const { equal = [], bounds = [], sort = [], among, search, anchor, offset = 0, limit } = query;
    const { table } = entity;
    const isIndexed = ({ field, values: [key, ...more] }: Equality): boolean =>
      table.indexes.includes(field) && isKey(key) && key !== 'null' && more.length === 0;
    const indexed = equal.find(isIndexed);
    const by = indexed && { field: indexed.field, key: indexed.values[0] as string };
    const others = equal.filter((each) => each !== indexed);
    if (others.length + bounds.length + sort.length === 0 && search === undefined && !anchor && !among) {
      const { rows, total } = await this.store.find(this.workspace, table, { by, offset, limit });
      return { rows: rows.map(opened), total, offset };
    }
    const containing = others.flatMap((each) => tellTaleOf(each) ?? []).slice(0, 8);
    const { rows } = await this.store.find(this.workspace, table, { by, containing });
    return paged(rows.map(opened), query);
  }

  /** The rows on the other side of a many-to-many, in the order in which they were linked. */
  async listLinked({ own, other }: Link, key: string, query: RowQuery): Promise<RowPage> {
    const links = await this.list(own.child, { equal: [{ field: own.field, values: [key] }] });
    const keys = new Set(links.rows.flatMap(({ record }) => keyIn(record, other.field) ?? []));
    return paged(await this.findAll(other.parent, [...keys]), query);
  }

  /** The keys of the rows that pass every filter. */
  async keysLinkedTo(filters: readonly LinkFilter[]): Promise<Set<string>> {
    let keys: Set<string> | undefined;
    for (const { link, values } of filters) {
      const { own, other } = link;
      const links = await this.store.referring(this.workspace, own.child.table, other.field, values.filter(isKey));
      const linked = links.flatMap((row) => keyIn(opened(row).record, own.field) ?? []);
      keys = new Set(linked.filter((key) => keys?.has(key) !== false));
    }
    return keys ?? new Set();
  }

  /** The junction's rows that join two others. */
  async linksBetween({ own, other }: Link, key: string, otherKey: string): Promise<Row[]> {
    const { child: junction } = own;
    const ends: JsonObject = { [own.field]: key, [other.field]: otherKey };
    if (junction.pair) return this.findAll(junction, [pairKey(junction.pair.map((field) => ends[field] as string))]);
    const equal = [own, other].map(({ field }) => ({ field, values: [ends[field] as string] }));
    return (await this.list(junction, { equal })).rows;
  }

  /**
   * Whether a document's own paths insist that the parent exists. Where they offer no way to make one, and none has been
   * seeded, nothing could ever be created under it.
   */
  async demands({ parent, declared }: Relationship): Promise<boolean> {
    return declared || parent.creatable || (await this.count(parent)) > 0;
  }
}

function paged(rows: readonly Row[], query: RowQuery): RowPage {
  const page = pageOf(rows, query);
  if (page) return page;
  throw new Refusal('invalid_input', `The list has no row ${quote(query.anchor?.key)} to go on from.`);
}

import { type JsonObject, keyIn, keyOf, setMember } from '@mockforge/core';
import type { Link } from '../model/entity.js';
import type { Address } from '../model/model.js';
import { referenceTo } from '../rows/integrity.js';
import type { Equality } from '../rows/query.js';
import { notFound, type Row } from '../rows/row.js';
import type { RowReader } from '../rows/row-reader.js';
import { typedKey } from '../values/key-rules.js';

/** The rows that one path is about, such as the posts of one user. */
export class Scope {
  private constructor(
    private readonly reader: RowReader,
    readonly address: Address,
    /** The fields that the path gives each of them. */
    readonly fixed: JsonObject,
    /** Set when they are the rows that are linked to one of this key. */
    readonly linked: { readonly link: Link; readonly key: string } | undefined,
  ) {}

  /** `values` are the path's parameters. @throws Refusal when a parent is missing. */
  static async of(reader: RowReader, address: Address, values: readonly string[]): Promise<Scope> {
    const { entity, scope, parent } = address;
    const fixed: JsonObject = {};
    for (const { field, position } of scope)
      setMember(fixed, field, typedKey(values[position] ?? '', entity.fields.get(field)));
    if (!parent) return new Scope(reader, address, fixed, undefined);
    const { by, position } = parent;
    const text = values[position] ?? '';
    const row = await (await Scope.of(reader, parent.address, values)).find(text);
    if (!row && (await reader.demands('own' in by ? by.own : by)))
      throw notFound(parent.address.entity, text, parent.address.keyField);
    const key = row?.key ?? text;
    if ('own' in by) return new Scope(reader, address, fixed, { link: by, key });
    setMember(fixed, by.field, referenceTo(by, key, row));
    return new Scope(reader, address, fixed, undefined);
  }

  /** The reference to the parent is first, since its index narrows the rows most. */
  get equal(): Equality[] {
    return Object.entries(this.fixed)
      .map(([field, value]) => ({ field, values: [keyOf(value) ?? ''] }))
      .reverse();
  }

  /** The row that `text` names, whether or not it is linked. */
  async findAny(text: string, keyField = this.address.keyField): Promise<Row | undefined> {
    const { entity } = this.address;
    const equal = [{ field: keyField, values: [text] }, ...this.equal];
    const row =
      keyField === entity.primaryKey
        ? await this.reader.find(entity, text)
        : (await this.reader.list(entity, { equal })).rows[0];
    return row && Object.entries(this.fixed).every(([field, value]) => keyIn(row.record, field) === keyOf(value))
      ? row
      : undefined;
  }

  async find(text: string, keyField?: string): Promise<Row | undefined> {
    const { linked } = this;
    const row = await this.findAny(text, keyField);
    return row && linked && (await this.reader.linksBetween(linked.link, linked.key, row.key)).length === 0
      ? undefined
      : row;
  }

  /** @throws Refusal when there is none. */
  async get(text: string): Promise<Row> {
    return (await this.find(text)) ?? this.miss(text);
  }

  miss(text: string): never {
    throw notFound(this.address.entity, text, this.address.keyField);
  }
}

import {
  isObject,
  type Json,
  type JsonObject,
  keyIn,
  keyOf,
  member,
  type Random,
  Refusal,
  type Report,
  type Schema,
  SeededRandom,
  setMember,
} from '@mockforge/core';
import {
  checkFields,
  type Entity,
  Filler,
  type Model,
  namesAnId,
  parentsFirst,
  referenceTo,
  type Relationship,
  schemaOf,
  schemaOfRow,
} from '@mockforge/vbr';
import { type Recipe, type Table, tableOf } from './table.js';
import { UniqueValues } from './unique-values.js';

/** The rows of one entity. Each key can be worked out again from its row's number, so the rows need not be kept. */
class LinkedTable implements Table {
  readonly name: string;
  readonly schema: Schema;
  readonly addedFields: readonly string[];
  readonly isOnlyLinks: boolean;
  readonly #plain: Table;
  readonly #filler: Filler;
  readonly #random: Random;
  readonly #unique = new Map<string, UniqueValues>();
  #finished = 0;
  /** A value may then have a field that `vbr seed` turns down: one branch of a union knows nothing of another's. */
  #isLoose: boolean;

  constructor(
    private readonly entity: Entity,
    private readonly all: ReadonlyMap<Entity, LinkedTable>,
    private readonly tools: Model['tools'],
    private readonly count: number,
    recipe: Recipe,
    report: Report,
  ) {
    this.name = entity.name;
    this.isOnlyLinks = entity.pair !== undefined;
    this.schema = schemaOfRow(entity);
    this.#isLoose = entity.record?.facets.some(({ oneOf, anyOf, tagged }) => oneOf ?? anyOf ?? tagged) === true;
    // One broken schema does not stop the other entities.
    this.#plain = tableOf(entity.singular, this.schema, recipe, (reason) => {
      this.#isLoose = true;
      report.warn({ place: entity.name, message: `No value passes its schema, so the nearest are written. ${reason}` });
    });
    this.#filler = Filler.of(entity, tools);
    this.#random = new SeededRandom(recipe.seed, entity.name, 'links');
    this.addedFields = [...this.#filler.rules.keys(), ...entity.parents.map(({ field }) => field)];
    for (const [field, rule] of this.#filler.rules) {
      const schema = schemaOf(entity.fields.get(field));
      const byRule = (row: number, turn: number): Json =>
        rule.make({
          increment: row + 1,
          nowMs: recipe.referenceMs + row,
          random: new SeededRandom(recipe.seed, entity.name, field, row, turn),
        });
      const isNatural = !entity.rules.has(field) && !namesAnId(field) && entity.fields.has(field);
      this.#unique.set(
        field,
        new UniqueValues(
          byRule,
          isNatural ? (value) => tools.accepts(schema, value) : undefined,
          field === entity.primaryKey,
        ),
      );
    }
  }

  generate: Table['generate'] = (row, facts) => (this.entity.pair ? {} : this.#plain.generate(row, facts));

  finish(value: Json): Json | undefined {
    const { pair, parents, primaryKey } = this.entity;
    const row = this.#finished;
    // Built member by member, as spreading would give each row a hidden class of its own.
    const record: JsonObject = {};
    if (!pair) setMember(record, primaryKey, null);
    for (const [field, own] of isObject(value) ? Object.entries(value) : [])
      if (!this.#isLoose || this.#isLoadable(field, own)) setMember(record, field, own);
    const unlinked: string[] = [];
    for (const [field, values] of this.#unique) {
      if (parents.some((each) => each.field === field)) continue;
      const own = values.take(row, member(record, field));
      if (own === undefined) return undefined;
      setMember(record, field, own);
    }
    for (const relationship of parents) {
      const key = this.#parentKey(relationship, row);
      if (key === undefined && (pair || relationship.field === primaryKey)) return undefined;
      if (key === undefined) unlinked.push(relationship.field);
      else setMember(record, relationship.field, referenceTo(relationship, key, undefined));
    }
    if (!pair && keyIn(record, primaryKey) === undefined) return undefined;
    this.#finished++;
    return unlinked.length === 0
      ? record
      : Object.fromEntries(Object.entries(record).filter(([field]) => !unlinked.includes(field)));
  }

  #isLoadable(field: string, value: Json | undefined): boolean {
    try {
      checkFields(this.entity, { [field]: value }, this.tools);
      return true;
    } catch (error) {
      if (error instanceof Refusal) return false;
      throw error;
    }
  }

  /** How many rows can be referred to: those that are made, or, in a ring, those that are sure to be. */
  get #known(): number {
    const isForeseen = this.#unique.get(this.entity.primaryKey)?.isForeseeable === true && this.#unique.size === 1;
    return this.#finished > 0 || !isForeseen || this.#keyParent ? this.#finished : this.count;
  }

  /** Set when a row's key is that of its parent. */
  get #keyParent(): Relationship | undefined {
    return this.entity.parents.find(({ field }) => field === this.entity.primaryKey);
  }

  #keyAt(row: number): string | undefined {
    const parent = this.#keyParent && this.all.get(this.#keyParent.parent);
    return parent && parent !== this ? parent.#keyAt(row) : keyOf(this.#unique.get(this.entity.primaryKey)?.at(row));
  }

  #parentKey({ parent, field }: Relationship, row: number): string | undefined {
    const { pair, primaryKey, lookups } = this.entity;
    const table = this.all.get(parent);
    // The first row of a tree is its own parent only if nothing else would pass.
    if (!table || (table === this && row === 0)) return this.#isRequired(field) && table ? table.#keyAt(0) : undefined;
    const known = table.#known;
    // Taking the parents in turn keeps keys and pairs distinct without remembering them.
    if (field === (pair?.[0] ?? primaryKey) || lookups.has(field)) return row < known ? table.#keyAt(row) : undefined;
    return known > 0 ? table.#keyAt(this.#random.int(0, known - 1)) : undefined;
  }

  #isRequired(field: string): boolean {
    return this.entity.record?.facets.some(({ required }) => required?.includes(field)) === true;
  }
}

/** A table for each entity, parents first. Read them in that order. */
export function linkedTables(model: Model, count: number, recipe: Recipe, report: Report): Table[] {
  const tables = new Map<Entity, LinkedTable>();
  for (const entity of parentsFirst(model.entities))
    tables.set(entity, new LinkedTable(entity, tables, model.tools, count, recipe, report));
  return [...tables.values()];
}

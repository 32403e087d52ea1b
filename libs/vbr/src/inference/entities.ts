import { Shape, type VbrEntityDefinition } from '@mockforge/core';
import { fold } from '@mockforge/data';
import { Entity } from '../model/entity.js';
import { fieldNamed, isRecord, schemaNameOf } from '../model/fields.js';
import { entityNameOf, isPlural, snakeCase, stemOf } from '../model/names.js';
import { type Collection, isSilent } from './collections.js';
import { fieldOfParameter, idFieldIn, namesAnId } from './keys.js';
import { outlineOfPath } from './operations.js';

/** A collection's last word can be an action. */
const VERBS =
  /^((find|create|by)(_.*)?|search|query|filter|list|all|get|add|new|update|edit|delete|remove|count|login|logout|me|current|bulk|batch|id|name|validate|check|lookup|details?|info|api)$/;

export const namesAnAction = ({ noun }: Collection): boolean => VERBS.test(snakeCase(noun));

const namesOf = (shapes: readonly Shape[]): Set<string> =>
  new Set(shapes.flatMap(({ properties }) => [...properties.keys()].map(fold)));

/** Whether the collection is reason enough for an entity. */
function standsAlone(collection: Collection): boolean {
  const { list, create, read, item, answered, stem, parameter } = collection;
  if (namesAnAction(collection)) return false;
  const [record] = answered;
  const id = record && idFieldIn(record.properties, stem);
  if (create && (read ?? list)) return true;
  if (create && item.size > 0) return record !== undefined;
  if (item.has('PUT') && (read ?? list)) return read !== undefined || collection.sent.length > 0;
  if (!record) return list !== undefined && read !== undefined && isPlural(collection.noun);
  if (read) return id !== undefined ? list !== undefined || namesAnId(parameter ?? '') : keyedList(collection, record);
  return list !== undefined && id !== undefined && !collection.isNested && isPlural(collection.noun);
}

const keyedList = ({ list, parameter = '', stem }: Collection, record: Shape): boolean =>
  list !== undefined && fieldOfParameter(parameter, record.properties, stem) !== undefined;

/** Whether the collection's records could be rows of `entity`. */
function resembles(collection: Collection, entity: Entity): boolean {
  const shapes = [...collection.answered, ...collection.sent];
  const [first] = shapes;
  if (!first || entity.fields.size === 0) return true;
  const name = schemaNameOf(first);
  if (name !== undefined && entity.record && name === schemaNameOf(entity.record)) return true;
  const [own, known] = [namesOf(shapes), new Set([...entity.fields.keys()].map(fold))];
  // A body that only names a row, to link it, says nothing against it.
  own.delete(`${entity.stem}id`);
  return 2 * [...own].filter((each) => known.has(each)).length > Math.min(own.size, known.size) || own.size === 0;
}

/** Whether each has its own parent, its own way to create and its own schema, and they share only a name. */
function areCousins(...both: [Collection, Collection]): boolean {
  const [one, other] = both.map(
    ({ isNested, create, answered: [record] }) => isNested && create && record && schemaNameOf(record),
  );
  return typeof one === 'string' && typeof other === 'string' && one !== other;
}

/** Decides which collections hold which entity. */
export class EntityFinder {
  readonly entities: Entity[] = [];
  /** The first collection of an entity is its home. */
  readonly held = new Map<Collection, Entity>();

  constructor(private readonly definitions: readonly VbrEntityDefinition[]) {}

  place(collections: readonly Collection[]): void {
    // Where a row can be made and read, its schemas are at their fullest.
    const isFull = ({ create, read, isNested }: Collection): number => Number(!isNested || (!!create && !!read));
    for (const collection of collections.toSorted((a, b) => isFull(b) - isFull(a))) {
      const chosen = this.#chosenName(collection);
      if (chosen === undefined && !standsAlone(collection)) continue;
      const known =
        chosen === undefined ? this.#namesake(collection) : this.entities.find(({ name }) => name === chosen);
      this.#hold(collection, known ?? this.add(chosen ?? this.#freeName(collection), collection.spec));
    }
    for (const collection of collections) {
      const entity = this.held.has(collection)
        ? undefined
        : (this.#namesake(collection) ?? this.#lookalike(collection));
      if (entity && (collection.answered.length > 0 || collection.item.size > 0 || collection.isNested))
        this.#hold(collection, entity);
    }
  }

  add(name: string, spec: string | undefined, record?: Shape): Entity {
    const entity = new Entity(name);
    entity.spec = spec;
    entity.record = record;
    entity.learnFields(record);
    entity.primaryKey = idFieldIn(entity.fields, entity.stem) ?? 'id';
    this.entities.push(entity);
    return entity;
  }

  collectionsOf(entity: Entity): Collection[] {
    return [...this.held].flatMap(([collection, held]) => (held === entity ? collection : []));
  }

  /** From the fields and the paths, once all of them are known. */
  choosePrimaryKey(entity: Entity): void {
    const home = this.collectionsOf(entity).find(({ parameter }) => parameter !== undefined);
    const stem = home?.stem ?? entity.stem;
    const named = home?.parameter === undefined ? undefined : fieldOfParameter(home.parameter, entity.fields, stem);
    // Under a parent, a name need be unique only there.
    const natural = home?.isNested && !namesAnId(named ?? '') ? undefined : named;
    const own = named !== undefined && idFieldIn(new Map([[named, Shape.of({})]]), stem) ? named : undefined;
    const answered = entity.record && idFieldIn(entity.record.properties, stem);
    entity.primaryKey = own ?? answered ?? natural ?? idFieldIn(entity.fields, stem) ?? 'id';
  }

  #hold(collection: Collection, entity: Entity): void {
    const isHome = this.collectionsOf(entity).length === 0;
    this.held.set(collection, entity);
    const { answered, sent } = collection;
    if (isHome || !entity.record) entity.record = answered[0] ?? entity.record;
    for (const shape of answered) entity.learnFields(shape);
    const onlyLinks = (shape: Shape): boolean =>
      !isHome && shape.properties.size === 1 && fieldNamed(shape.properties, [`${entity.stem}id`]) !== undefined;
    for (const shape of sent) if (!onlyLinks(shape)) entity.learnFields(shape);
  }

  #chosenName({ outline }: Collection): string | undefined {
    const definition = this.definitions.find(({ paths }) => paths.map(outlineOfPath).includes(outline));
    return definition && entityNameOf(definition.name);
  }

  #namesake(collection: Collection): Entity | undefined {
    for (const [other, entity] of this.held)
      if (other.stem === collection.stem && !areCousins(collection, other) && resembles(collection, entity))
        return entity;
    return undefined;
  }

  /** For `/groups/{id}/members`, whose items are users, and which links them. */
  #lookalike({ answered: [record], item, isNested, spec }: Collection): Entity | undefined {
    const name = record && schemaNameOf(record);
    const linking = [item.get('PUT'), item.get('POST')].some((each) => each && isSilent(each.request));
    if (name === undefined || !isNested || !linking || !isRecord(record as Shape)) return undefined;
    return this.entities.find((each) => each.spec === spec && each.record && schemaNameOf(each.record) === name);
  }

  /** Its last word, with as many of the words before it as it takes to be new. */
  #freeName({ segments, spec }: Collection): string {
    const words = [spec, ...segments.flatMap((segment) => ('word' in segment ? segment.word : []))];
    const names = words.map((_, count) => entityNameOf(words.slice(-1 - count).join('_')));
    const isFree = (name: string): boolean => this.entities.every(({ stem }) => stem !== stemOf(name));
    return names.find(isFree) ?? `${names[0] ?? ''}_${this.entities.length}`;
  }
}

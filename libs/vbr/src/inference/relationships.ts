import { PLAIN_FIELD, type Shape } from '@mockforge/core';
import { fold } from '@mockforge/data';
import { Entity, type Link, type Relationship } from '../model/entity.js';
import { fieldNamed, isNumeric, isRecord, isScalar, schemaNameOf, typesOf } from '../model/fields.js';
import { entityNameOf, singularOf, snakeCase, stemOf } from '../model/names.js';

/**
 * Words that give a reference a role. Any other word before an entity's name, as in `external_user_id`, more likely
 * points outside the API.
 */
const ROLE =
  /^(parent|owner|owning|author|assigned(_to)?|assignee|(created|updated|modified)_by|creator|from|to|source|target|destination|primary|default|billing|shipping|home|away|manager|sender|recipient|related)_/;

/** References that name a person by what they did. */
const PERSON = /^(author|owner|creator|created_by|assignee)$/;

/** `author` from `authorId`. */
const roleOf = (field: string): string | undefined =>
  PLAIN_FIELD.test(field) ? /^(.+)_(?:id|uuid|guid)$/.exec(snakeCase(field))?.[1] : undefined;

/** The entity that a field of `child` refers to by its name, as `user_id` and `userId` do. */
function parentNamedBy(field: string, child: Entity, entities: readonly Entity[]): Entity | undefined {
  const role = roleOf(field);
  if (role === undefined) return undefined;
  if (role === 'parent') return child;
  const called = (name: string): Entity | undefined => {
    const stem = stemOf(name);
    return entities.find((each) => each.stem === stem && (!each.spec || !child.spec || each.spec === child.spec));
  };
  const direct = called(role);
  if (direct) return direct === child ? undefined : direct;
  return ROLE.test(role) ? called(role.replace(ROLE, '')) : undefined;
}

function canHoldKey(shape: Shape, parent: Entity): boolean {
  const key = parent.fields.get(parent.primaryKey);
  return isScalar(shape) && !shape.first('enum') && !(isNumeric(shape) && typesOf(key).includes('string'));
}

/** The entity whose schema stands beside a reference, as `author: User` does beside `authorId`. */
function parentShownBeside(field: string, child: Entity, entities: readonly Entity[]): Entity | undefined {
  const role = roleOf(field);
  const sibling = role && fieldNamed(child.fields, [role], isRecord);
  const name = sibling && schemaNameOf(child.fields.get(sibling) as Shape);
  if (!name) return undefined;
  return entities.find(({ spec, record }) => spec === child.spec && record && schemaNameOf(record) === name);
}

/** The one field by which `/users/{id}/posts` could find its rows, such as `authorId`. */
export function personFieldOf(child: Entity, parent: Entity): string | undefined {
  if (!/^(user|person|member|account|profile)$/.test(parent.stem)) return undefined;
  const isFree = (field: string): boolean => field !== child.primaryKey && !child.scopes.has(field);
  const [only, ...others] = [...child.fields].filter(
    ([field, shape]) => PERSON.test(roleOf(field) ?? '') && isFree(field) && canHoldKey(shape, parent),
  );
  return others.length === 0 ? only?.[0] : undefined;
}

export function inferForeignKeys(entities: readonly Entity[], cascade: boolean): void {
  // What one entity shows of `authorId` holds for the others of its document, unless another shows otherwise.
  const shown = new Map<string, Entity | undefined>();
  const keyOf = (child: Entity, field: string): string => `${child.spec ?? ''} ${field}`;
  for (const child of entities) {
    for (const field of child.fields.keys()) {
      const [key, parent] = [keyOf(child, field), parentShownBeside(field, child, entities)];
      if (parent && PERSON.test(roleOf(field) ?? ''))
        shown.set(key, shown.has(key) && shown.get(key) !== parent ? undefined : parent);
    }
  }
  for (const child of entities) {
    for (const [field, shape] of child.fields) {
      if (field === child.primaryKey) continue;
      const parent =
        parentNamedBy(field, child, entities) ??
        parentShownBeside(field, child, entities) ??
        shown.get(keyOf(child, field));
      if (parent && canHoldKey(shape, parent)) child.belongTo(parent, field, { cascade, declared: false });
    }
  }
}

/** The relationship that a nested path most likely means. */
export function plainestRelationship(child: Entity, parent: Entity): Relationship | undefined {
  const all = child.parents.filter((each) => each.parent === parent);
  return all.find(({ declared }) => declared) ?? all.find(({ field }) => fold(field) === `${parent.stem}id`) ?? all[0];
}

export interface LinkOptions {
  /** What `from` calls the other side, if not by its own name. */
  readonly called?: string | undefined;
  readonly junction?: string | undefined;
  readonly declared: boolean;
}

/** Joins two entities many to many. The junction is the entity of its name, or else a new one in `entities`. */
export function addLink(from: Entity, to: Entity, entities: Entity[], options: LinkOptions): Link {
  const { called = to.name, declared } = options;
  const name = entityNameOf(options.junction ?? `${from.singular}_${singularOf(called)}`);
  const stem = stemOf(name);
  const refersTo = (entity: Entity, parent: Entity): boolean => plainestRelationship(entity, parent) !== undefined;
  const existing = entities.find(
    (each) => each.stem === stem && (options.junction !== undefined || (refersTo(each, from) && refersTo(each, to))),
  );
  const junction = existing ?? new Entity(entities.some((each) => each.stem === stem) ? `${name}_links` : name);
  const join = (parent: Entity, field: string): Relationship =>
    junction.belongTo(parent, field, { cascade: true, declared });
  const ownField = plainestRelationship(junction, from)?.field ?? `${from.singular}_id`;
  const usual = from === to ? (called === to.name ? `other_${to.singular}` : singularOf(called)) : to.singular;
  const otherField = junction.parents.find((each) => each.parent === to && each.field !== ownField)?.field;
  const [own, other] = [join(from, ownField), join(to, otherField ?? `${usual}_id`)];
  if (!existing) {
    junction.pair = [own.field, other.field];
    junction.spec = from.spec;
    entities.push(junction);
  }
  const link = { name: snakeCase(called), own, other };
  from.links.push(link);
  if (from !== to) to.links.push({ name: from.name, own: other, other: own });
  return link;
}

import type { Shape } from '@mockforge/core';
import { shapeAt } from '../inference/payloads.js';
import type { Entity } from './entity.js';
import { hiddenIn, isList, isNumeric, isRecord } from './fields.js';
import { type Model, otherSideOf, type Relation, relationsOf } from './model.js';
import { snakeCase, stemOf } from './names.js';

/** A field of a response that shows related rows, or counts them. */
export interface EmbeddedField {
  readonly field: string;
  readonly relation: Relation;
  /** The entity of those rows. */
  readonly other: Entity;
  /** The schema of one of them. Undefined for a count. */
  readonly item: Shape | undefined;
}

const COUNT = /^(.+)_count$|^(?:num|number_of)_(.+)$/;

/** What some operation lets a client send is the client's own, and is never worked out. */
function isSent({ bindings }: Model, entity: Entity, field: string): boolean {
  return [...bindings.values()].some(({ address, operation, requestPath }) => {
    if (address.entity !== entity || !operation.request) return false;
    const input = shapeAt(operation.request, requestPath);
    return input.properties.has(field) && !hiddenIn(input).includes(field);
  });
}

/** The properties of `shape` that are named for a relationship: `author`, `tags` or `commentCount`. */
export function embeddedFieldsOf(model: Model, entity: Entity, shape: Shape | undefined): EmbeddedField[] {
  const relations = relationsOf(entity);
  if (!shape || relations.length === 0) return [];
  return [...shape.properties].flatMap(([field, child]): EmbeddedField[] => {
    const [, before, after] = (isNumeric(child) && COUNT.exec(snakeCase(field))) || [];
    const counted = before ?? after;
    const item = counted !== undefined ? undefined : isList(child) ? child.child(0) : child;
    if (item && (!isRecord(item) || item.properties.size === 0)) return [];
    const stem = stemOf(counted ?? field);
    const relation = relations.find(
      ({ kind, name }) => stemOf(name) === stem && (kind === 'parent') === (item === child),
    );
    return relation && !isSent(model, entity, field) ? [{ field, relation, other: otherSideOf(relation), item }] : [];
  });
}

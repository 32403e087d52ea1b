import { closestName, Refusal, type VbrAction } from '@mockforge/core';
import type { OperationMock } from '@mockforge/openapi';
import type { Operation } from '../inference/operations.js';
import { SchemaTools } from '../values/schema-tools.js';
import { type Entity, entityCalled, type Link, type Relationship } from './entity.js';
import { snakeCase, stemOf } from './names.js';

/** The way from a body to what it holds. A 0 stands for the only item of a list. */
export type BodyPath = readonly (string | 0)[];

/** How the parameters of a path lead to the rows of one entity. */
export interface Address {
  readonly entity: Entity;
  /** What the parameter after the collection holds. */
  readonly keyField: string;
  /** Parameters that name no entity, such as a tenant, by their position among the path's parameters. */
  readonly scope: readonly { readonly field: string; readonly position: number }[];
  readonly parent?: { readonly address: Address; readonly position: number; readonly by: Relationship | Link };
}

/** What one operation does with rows. */
export interface Binding {
  readonly operation: Operation;
  readonly action: VbrAction;
  readonly address: Address;
  /** The position of the parameter that names the row. Without one, the body does. */
  readonly keyPosition: number | undefined;
  readonly requestPath: BodyPath;
  /** To the record, or to the list. Undefined when the response has no place for either. */
  readonly responsePath: BodyPath | undefined;
  /** From an item of the list to its record. */
  readonly itemPath: BodyPath;
  /** Whether a `replace` of a missing row creates it. */
  readonly upserts: boolean;
  /** Whether to answer with JSON although the document declares no body. */
  readonly volunteers: boolean;
}

export interface Omission {
  readonly operation: Operation;
  readonly reason: string;
}

/** What follows `/vbr-api/{entity}/{id}/`. */
export type Relation =
  | { readonly kind: 'children' | 'parent'; readonly name: string; readonly relationship: Relationship }
  | { readonly kind: 'links'; readonly name: string; readonly link: Link };

export function otherSideOf(relation: Relation): Entity {
  if (relation.kind === 'links') return relation.link.other.parent;
  return relation.kind === 'parent' ? relation.relationship.parent : relation.relationship.child;
}

export function relationsOf({ links, children, parents }: Entity): Relation[] {
  const roleOf = (field: string): string => snakeCase(field).replace(/_(id|uuid|guid)$/, '');
  const nameOf = (relationship: Relationship): string => {
    const { child, field } = relationship;
    const first = children.find((each) => each.child === child);
    return first === relationship ? child.name : `${roleOf(field)}_${child.name}`;
  };
  return [
    ...links.map((link): Relation => ({ kind: 'links', name: link.name, link })),
    ...children.map((relationship): Relation => ({ kind: 'children', name: nameOf(relationship), relationship })),
    ...parents.map((relationship): Relation => ({ kind: 'parent', name: roleOf(relationship.field), relationship })),
  ];
}

function choices(name: string, known: readonly string[]): string {
  const near = closestName(name.slice(0, 200), known);
  if (near !== undefined) return `Did you mean ${near}?`;
  return known.length === 0 ? 'There are none.' : `There are ${known.slice(0, 30).join(', ')}.`;
}

/** All that was inferred from a set of documents and the config. */
export class Model {
  readonly bindings: ReadonlyMap<OperationMock, Binding>;

  constructor(
    readonly entities: readonly Entity[],
    bindings: readonly Binding[],
    readonly omissions: readonly Omission[],
    readonly tools = new SchemaTools(),
  ) {
    this.bindings = new Map(bindings.map((binding) => [binding.operation.mock, binding]));
  }

  /** @throws Refusal */
  entity(name: string): Entity {
    const entity = entityCalled(this.entities, name) ?? entityCalled(this.entities, `${name}_entity`);
    if (entity) return entity;
    const known = this.entities.map((each) => each.name);
    throw new Refusal('not_found', `There is no entity ${JSON.stringify(name)}. ${choices(name, known)}`);
  }

  /** @throws Refusal */
  relation(entity: Entity, name: string): Relation {
    const relations = relationsOf(entity);
    const stem = stemOf(name.slice(0, 200));
    const relation =
      relations.find((each) => each.name === name) ?? relations.find((each) => stemOf(each.name) === stem);
    if (relation) return relation;
    const known = relations.map((each) => each.name);
    throw new Refusal(
      'not_found',
      `A ${entity.singular} has no relationship ${JSON.stringify(name)}. ${choices(name, known)}`,
    );
  }
}

import type { VbrEntity, VbrModel, VbrOperation, VbrRelationship } from '@mockforge/client';
import { listReaderOf } from './document/list-reader.js';
import type { Operation } from './inference/operations.js';
import type { Entity } from './model/entity.js';
import { typesOf } from './model/fields.js';
import { type Model, otherSideOf, relationsOf } from './model/model.js';
import { Filler } from './values/filler.js';

function describeEntity(entity: Entity, { tools }: Model, rows: number): VbrEntity {
  const { name, pair, primaryKey, fields, lookups, table, ttlMs, spec } = entity;
  const rules = [...Filler.of(entity, tools).rules].map(([field, { text }]): [string, string] => [field, text]);
  return {
    name,
    primary_key: pair ? undefined : primaryKey,
    auto_generation: Object.fromEntries(rules),
    unique: [...lookups.keys()],
    fields: table.columns.map((field) => ({ name: field, type: typesOf(fields.get(field)).join(' or ') || 'any' })),
    relations: relationsOf(entity).map((relation) => ({
      name: relation.name,
      kind: relation.kind,
      entity: otherSideOf(relation).name,
    })),
    ttl_seconds: ttlMs === undefined ? undefined : ttlMs / 1000,
    spec,
    rows,
  };
}

function describeRelationships({ entities }: Model): VbrRelationship[] {
  const sourceOf = (declared: boolean): VbrRelationship['source'] => (declared ? 'config' : 'inferred');
  const references = entities.flatMap(({ pair, parents }) => (pair ? [] : parents));
  // Each side has the link, and the junction's first reference tells which side it was made from.
  const links = entities
    .flatMap((entity) => entity.links)
    .filter(({ own, other }) => own.child.parents.indexOf(own) < own.child.parents.indexOf(other));
  return [
    ...references.map(({ parent, child, field, cascade, declared }): VbrRelationship => ({
      type: 'one_to_many',
      from: parent.name,
      to: child.name,
      foreign_key: field,
      cascade,
      source: sourceOf(declared),
    })),
    ...links.map(({ own, other }): VbrRelationship => ({
      type: 'many_to_many',
      from: own.parent.name,
      to: other.parent.name,
      junction_table: own.child.name,
      source: sourceOf(own.declared),
    })),
  ];
}

function describeOperation({ spec, mock: { summary } }: Operation): VbrOperation {
  return { spec, method: summary.method, path: summary.path, operation_id: summary.id };
}

export function describeModel(model: Model, backend: string, counts: ReadonlyMap<string, number>): VbrModel {
  return {
    backend,
    entities: model.entities.map((entity) => describeEntity(entity, model, counts.get(entity.name) ?? 0)),
    relationships: describeRelationships(model),
    operations: [...model.bindings.values()].map((binding) => ({
      ...describeOperation(binding.operation),
      entity: binding.address.entity.name,
      action: binding.action,
      ignored_parameters: binding.action === 'list' ? listReaderOf(binding).ignored : undefined,
    })),
    left_out: model.omissions.map(({ operation, reason }) => ({ ...describeOperation(operation), reason })),
  };
}

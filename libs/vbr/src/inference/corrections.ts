import { closestName, placeOf, type Report, type VbrConfig, type VbrEntityDefinition } from '@mockforge/core';
import { type Entity, entityCalled } from '../model/entity.js';
import { fieldNamed, isNumeric } from '../model/fields.js';
import { entityNameOf, stemOf } from '../model/names.js';
import { parseRule } from '../values/value-rules.js';
import type { EntityFinder } from './entities.js';
import type { NamedSchema } from './named-schemas.js';
import { outlineOfPath } from './operations.js';
import { addLink, plainestRelationship } from './relationships.js';

/** Lays `vbr.entities` and `vbr.relationships` over what was inferred. */
export class Corrections {
  /** Those that the config switches off. They are not among the finder's any more. */
  readonly disabled = new Set<Entity>();

  constructor(
    private readonly config: VbrConfig,
    private readonly finder: EntityFinder,
    private readonly schemas: readonly NamedSchema[],
    private readonly report: Report,
  ) {}

  correctEntities(): void {
    const { entities, held } = this.finder;
    for (const definition of this.config.entities) {
      const entity = this.entity(definition, 'name');
      this.#correct(entity, definition);
      if (definition.enabled || this.disabled.has(entity)) continue;
      this.disabled.add(entity);
      entities.splice(entities.indexOf(entity), 1);
    }
    for (const definition of this.config.relationships) {
      if (definition.type === 'none') continue;
      this.entity(definition, 'from');
      this.entity(definition, 'to');
    }
    for (const definition of this.config.entities) {
      const known = [...held.keys()].map(({ outline }) => outline);
      for (const path of definition.paths)
        if (held.size > 0 && !known.includes(outlineOfPath(path)))
          this.#error(definition, 'paths', `No document has the collection ${path}.`, 'Write it as the document does.');
    }
  }

  correctRelationships(): void {
    const { entities } = this.finder;
    for (const definition of this.config.relationships) {
      const { type, foreign_key: field, junction_table: junction, cascade } = definition;
      const stray = {
        one_to_many: ['junction_table'],
        many_to_many: ['foreign_key', 'cascade'],
        none: ['junction_table', 'cascade'],
      }[type].find((key) => definition[key as keyof typeof definition] !== undefined);
      if (stray) this.#error(definition, stray, `${stray} does not go with the type ${type}.`, 'Remove it.');
      const [parent, child] = [entityCalled(entities, definition.from), entityCalled(entities, definition.to)];
      if (!parent || !child) {
        const key = parent ? 'to' : 'from';
        this.report.warn({ place: placeOf(definition, key), message: `There is no entity ${definition[key]}.` });
      } else if (type === 'many_to_many') addLink(parent, child, entities, { junction, declared: true });
      else if (type === 'none') {
        const removed = child.parents.filter((each) => each.parent === parent && (field ?? each.field) === each.field);
        for (const relationship of removed) child.leave(relationship);
      } else {
        const usual = plainestRelationship(child, parent)?.field ?? `${parent.singular}_id`;
        child.belongTo(parent, field ?? usual, { cascade: cascade ?? this.config.cascade, declared: true });
      }
    }
  }

  unrelated(parent: Entity, child: Entity): boolean {
    return this.config.relationships.some(
      ({ type, from, to, foreign_key: field }) =>
        type === 'none' && field === undefined && stemOf(from) === parent.stem && stemOf(to) === child.stem,
    );
  }

  /** The entity that `holder[key]` names. One that nothing has inferred is made, from the schema of its name if any. */
  entity<Key extends string>(holder: Partial<Record<Key, string>>, key: Key): Entity {
    const name = holder[key] ?? '';
    const { entities } = this.finder;
    const known = entityCalled([...entities, ...this.disabled], entityNameOf(name));
    if (known) return known;
    const schema = this.schemas.find((each) => stemOf(each.name) === stemOf(name));
    const names = entities.map((each) => each.name);
    const near = schema ? undefined : closestName(name, names);
    if (near !== undefined)
      this.report.warn({
        place: placeOf(holder, key),
        message: `No document has an entity ${name}, so it is a new one.`,
        fix: `Did you mean ${near}?`,
      });
    return this.finder.add(entityNameOf(name), schema?.spec, schema?.shape);
  }

  #correct(entity: Entity, definition: VbrEntityDefinition): void {
    const { schema: schemaName, primary_key: key, ttl_seconds: ttlSeconds, aging_enabled: aging } = definition;
    const schema = this.schemas.find(({ name }) => name === schemaName);
    if (schema) {
      entity.record = schema.shape;
      for (const field of schema.shape.properties.keys()) entity.fields.delete(field);
      entity.learnFields(schema.shape);
      this.finder.choosePrimaryKey(entity);
    } else if (schemaName !== undefined) {
      const names = this.schemas.map(({ name }) => name);
      const near = closestName(schemaName, names);
      this.#error(definition, 'schema', `No document has a schema ${schemaName}.`, near && `Did you mean ${near}?`);
    }
    if (key !== undefined) [entity.primaryKey, entity.keyIsDeclared] = [fieldNamed(entity.fields, [key]) ?? key, true];
    if (aging && ttlSeconds === undefined)
      this.#error(definition, 'aging_enabled', 'Nothing says at what age a row goes.', 'Add ttl_seconds.');
    entity.ttlMs = aging === false || ttlSeconds === undefined ? undefined : Math.round(ttlSeconds * 1000);
    for (const [field, text] of Object.entries(definition.auto_generation)) {
      const place = placeOf(definition.auto_generation, field);
      try {
        const rule = parseRule(text);
        entity.rules.set(field, rule);
        if (rule.givesText && isNumeric(entity.fields.get(field)))
          this.report.warn({
            place,
            message: `This makes texts, and the document says that ${entity.name}.${field} is a number.`,
            fix: 'Give it the type string there, or validation will refuse these values in a path.',
          });
      } catch (error) {
        this.report.absorb(error, place);
      }
    }
  }

  #error(holder: object, key: string, message: string, fix: string | undefined): void {
    this.report.error({ place: placeOf(holder, key), message, fix });
  }
}

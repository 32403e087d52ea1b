import { member } from '../json/index.js';
import { compileRegex } from '../runtime/index.js';
import type { Schema, SchemaType } from './schema.js';

/** Every schema that may describe the same value as `schema`: itself, its links, and the parts and branches of each. */
export function facetsOf(schema: Schema): Schema[] {
  const facets = new Set([schema]);
  for (const { link, allOf = [], oneOf = [], anyOf = [], tagged, then, else: otherwise } of facets) {
    const branches = tagged?.branches.map((branch) => branch.schema) ?? [];
    for (const next of [link?.(), ...allOf, ...oneOf, ...anyOf, ...branches, then, otherwise])
      if (next) facets.add(next);
  }
  return [...facets];
}

function typeOfValue(value: unknown): SchemaType {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'array';
  if (typeof value === 'bigint' || Number.isInteger(value)) return 'integer';
  return typeof value as SchemaType;
}

function typesOfFacet({ type, enum: choices, properties, items, orNull }: Schema): readonly SchemaType[] {
  const own =
    type ?? choices?.map(typeOfValue) ?? (properties ? (['object'] as const) : items ? (['array'] as const) : []);
  return orNull ? [...own, 'null'] : own;
}

/**
 * A rough, cached view of a schema: the types that it may have and the shapes of its children. It guides the reading of
 * text (parameters, forms, XML) and the writing of XML; the validator has the last word.
 */
export class Shape {
  static readonly #cache = new WeakMap<Schema, Shape>();
  /** Empty when the schema does not say. */
  readonly types: readonly SchemaType[];
  #properties: ReadonlyMap<string, Shape> | undefined;
  #items: Shape | undefined;
  #others: Shape | undefined;

  static of(schema: Schema): Shape {
    let shape = Shape.#cache.get(schema);
    if (!shape) Shape.#cache.set(schema, (shape = new Shape(facetsOf(schema))));
    return shape;
  }

  private constructor(readonly facets: readonly Schema[]) {
    const types = [...new Set(facets.flatMap(typesOfFacet))];
    this.types = types.length === 1 && types[0] === 'null' && facets.some(({ orNull }) => orNull) ? [] : types;
  }

  allows(type: SchemaType): boolean {
    return this.types.includes(type);
  }

  /** The first value that any facet gives for `key`. */
  first<K extends keyof Schema>(key: K): Schema[K] | undefined {
    return this.facets.find((facet) => facet[key] !== undefined)?.[key];
  }

  /** The declared properties. */
  get properties(): ReadonlyMap<string, Shape> {
    const names = this.#properties ? [] : this.facets.flatMap(({ properties }) => Object.keys(properties ?? {}));
    return (this.#properties ??= new Map(
      names.map((name) => [name, this.#join(({ properties }) => member(properties, name))]),
    ));
  }

  child(key: string | number): Shape {
    if (typeof key === 'number') {
      const positional = this.facets.some(({ prefixItems }) => prefixItems?.[key]);
      if (positional) return this.#join(({ prefixItems }) => prefixItems?.[key]);
      return (this.#items ??= this.#join(({ items }) => items));
    }
    const patterns = Object.entries(this.first('patternProperties') ?? {});
    const patterned = this.properties.has(key)
      ? undefined
      : patterns.find(([pattern]) => compileRegex(pattern).test(key));
    if (patterned) return Shape.of(patterned[1]);
    return (
      this.properties.get(key) ?? (this.#others ??= this.#join(({ additionalProperties }) => additionalProperties))
    );
  }

  #join(pick: (facet: Schema) => Schema | false | undefined): Shape {
    const schemas = this.facets.map(pick).filter((schema) => typeof schema === 'object');
    return schemas.length === 1 && schemas[0]
      ? Shape.of(schemas[0])
      : new Shape([...new Set(schemas.flatMap(facetsOf))]);
  }
}

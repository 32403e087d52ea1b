import { type Json, jsonEquals, type Schema, type SchemaValidator } from '@mockforge/core';
import { lazy } from './lazy.js';
import { NumberRange } from './number-range.js';
import { acceptsNull, allowsKind, gather, type Kind, kindOf, KINDS, partsOf } from './parts.js';
import { TextDemands } from './text-demands.js';

const KEYWORDS_BY_KIND: readonly (readonly [Kind, readonly (keyof Schema)[]])[] = [
  ['object', ['properties', 'required', 'additionalProperties', 'patternProperties', 'propertyNames', 'tag']],
  ['object', ['minProperties', 'maxProperties', 'dependentRequired', 'dependentSchemas', 'unevaluatedProperties']],
  ['array', ['items', 'prefixItems', 'contains', 'minItems', 'maxItems', 'uniqueItems', 'unevaluatedItems']],
  ['string', ['minLength', 'maxLength', 'pattern']],
  ['number', ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf']],
];

function kindOfFormat(format: string): Kind {
  return /^(u?int\d*|integer|float|double|number)$/.test(format) ? 'number' : 'string';
}

/** All the schemas that one value must pass, seen as one. */
export class Goal {
  readonly parts: readonly Schema[];
  readonly kinds: readonly Kind[];
  readonly text = lazy(() => new TextDemands(this.parts, this.validator));
  readonly numbers = lazy(() => new NumberRange(this.parts));
  /** Whether a scalar can be judged by the plain keywords alone. */
  readonly #plain: boolean;

  constructor(
    readonly schemas: readonly Schema[],
    readonly validator: SchemaValidator,
  ) {
    this.parts = [...new Set(schemas.flatMap(partsOf))];
    this.kinds = KINDS.filter((kind) => this.parts.every(({ type }) => allowsKind(type, kind)));
    this.#plain = !this.parts.some((part) => part.anyOf ?? part.oneOf ?? part.tagged ?? part.not ?? part.if);
  }

  get isTyped(): boolean {
    return this.parts.some(({ type }) => type);
  }

  /** The kinds that the keywords speak of, for a schema that names no type. */
  get impliedKinds(): Kind[] {
    const implied = KEYWORDS_BY_KIND.filter(([, keywords]) =>
      this.parts.some((part) => keywords.some((keyword) => part[keyword] !== undefined)),
    );
    return [...new Set([...implied.map(([kind]) => kind), ...gather(this.parts, 'format').map(kindOfFormat)])];
  }

  accepts(value: Json): boolean {
    if (value === null) return this.schemas.every((schema) => acceptsNull(schema));
    if (!this.kinds.includes(kindOf(value))) return false;
    if (typeof value === 'object' || !this.#plain)
      return this.schemas.every((schema) => this.validator.accepts(schema, value));
    if (this.parts.some((part) => part.enum?.some((listed) => jsonEquals(listed, value)) === false)) return false;
    if (typeof value === 'string') return this.text().admits(value);
    return typeof value === 'boolean' || this.numbers().admits(Number(value));
  }
}

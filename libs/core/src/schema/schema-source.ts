import type { Json, JsonObject } from '../json/index.js';

export interface SchemaTarget {
  readonly value: Json;
  /** The last segment of the reference. */
  readonly name: string;
}

/** The document around a schema, as far as the normaliser needs it. */
export interface SchemaSource {
  /** Whether keywords beside a `$ref` count: from JSON Schema 2019-09 and OpenAPI 3.1 on. */
  readonly refSiblingsApply: boolean;
  /** What the reference at `holder[key]` points to: a `$ref`, or an entry of a discriminator's mapping. */
  follow(holder: JsonObject, key: string): SchemaTarget | undefined;
  /** The document's named schemas, among which a discriminator finds its children. */
  named(): readonly SchemaTarget[];
  /** Told of a keyword that is left out because it cannot be read. */
  warn(holder: JsonObject, key: string, message: string): void;
}

/** A `$ref` target or an `allOf` part of `raw`, at any depth, and `raw` itself first. */
export function partsOf(raw: JsonObject, source: SchemaSource): Set<JsonObject> {
  const parts = new Set([raw]);
  for (const part of parts) {
    const allOf = Array.isArray(part.allOf) ? part.allOf : [];
    for (const next of [source.follow(part, '$ref')?.value, ...allOf]) {
      if (typeof next === 'object' && next !== null && !Array.isArray(next)) parts.add(next);
    }
  }
  return parts;
}

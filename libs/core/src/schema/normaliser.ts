import { isObject, type Json, type JsonObject, setMember, writtenText } from '../json/index.js';
import { Discriminators, tagPropertyOf, unionKeyOf } from './discriminators.js';
import { intendedPattern } from './foreign-patterns.js';
import { checkPattern, readAnnotations, readPlainKeywords } from './plain-keywords.js';
import type { Schema } from './schema.js';
import { partsOf, type SchemaSource } from './schema-source.js';

export type Direction = 'request' | 'response';

/** What a schema learns from those around it that describe the same value. */
interface Setting {
  readonly hidden: readonly string[];
  /** Schemas whose discriminator has chosen already, and must not choose again. */
  readonly chosen: readonly JsonObject[];
}

const FRESH: Setting = { hidden: [], chosen: [] };
const ANYTHING: Schema = {};
const NOTHING: Schema = { not: {} };

const sameItems = <T>(a: readonly T[], b: readonly T[]): boolean =>
  a.length === b.length && a.every((item) => b.includes(item));

function mapMembers<T>(object: JsonObject, map: (value: Json, key: string) => T | undefined): Record<string, T> {
  const result: Record<string, T> = {};
  for (const [key, value] of Object.entries(object)) {
    const mapped = map(value ?? null, key);
    if (mapped !== undefined) setMember(result, key, mapped);
  }
  return result;
}

const namesIn = (list: Json[]): string[] => [...new Set(list.flatMap((_, index) => writtenText(list, index) ?? []))];

/** Reads one document's schemas, of any version, into the normal form. It follows no `$ref` until asked to. */
export class SchemaNormaliser {
  readonly #cache = new WeakMap<JsonObject, { setting: Setting; schema: Schema }[]>();
  readonly #discriminators: Discriminators;
  readonly #hidingFlag: 'readOnly' | 'writeOnly';

  constructor(
    private readonly source: SchemaSource,
    private readonly direction: Direction,
  ) {
    this.#discriminators = new Discriminators(source);
    this.#hidingFlag = direction === 'request' ? 'readOnly' : 'writeOnly';
  }

  normalise(raw: Json | undefined): Schema {
    return this.#read(raw, FRESH);
  }

  #read(raw: Json | undefined, outer: Setting): Schema {
    if (!isObject(raw)) return raw === false ? NOTHING : ANYTHING;
    const variants = this.#cache.get(raw) ?? [];
    const known = variants.find(
      ({ setting }) => sameItems(setting.hidden, outer.hidden) && sameItems(setting.chosen, outer.chosen),
    );
    if (known) return known.schema;
    const schema = this.#convert(raw, outer);
    this.#cache.set(raw, [...variants, { setting: outer, schema }]);
    return schema;
  }

  #convert(raw: JsonObject, outer: Setting): Schema {
    const schema: Schema = {};
    const target = this.source.follow(raw, '$ref');
    if (target && !this.source.refSiblingsApply) {
      readAnnotations(raw, schema);
      return Object.assign(schema, this.#link(target.value, target.name, outer));
    }
    const parents = this.#discriminators.parentsOf(raw);
    const hidden = [...new Set([...outer.hidden, ...this.#hiddenIn(raw)])];
    const setting = { hidden, chosen: [...new Set([...outer.chosen, ...parents.map(({ parent }) => parent)])] };
    if (target)
      Object.assign(schema, this.#link(target.value, target.name, Object.keys(raw).length > 1 ? setting : outer));
    if (hidden.length > 0) schema.hidden = hidden;
    const [nearest] = parents;
    if (nearest?.tag !== undefined) schema.tag = { property: nearest.property, value: nearest.tag };
    readPlainKeywords(raw, schema, this.source);
    readAnnotations(raw, schema);
    this.#readArray(raw, schema);
    this.#readObject(raw, schema, setting);
    this.#readComposition(raw, schema, setting);
    if (this.direction === 'request') this.#allowIntendedPattern(schema);
    return schema;
  }

  /** A client sends what the author meant, or sends back a generated value, which passes the pattern as written. */
  #allowIntendedPattern(schema: Schema): void {
    const { pattern } = schema;
    const intended = pattern === undefined ? undefined : intendedPattern(pattern);
    if (intended === undefined) return;
    delete schema.pattern;
    schema.allOf = [...(schema.allOf ?? []), { if: { pattern: intended }, else: { pattern } }];
  }

  #link(value: Json, linkName: string | undefined, setting: Setting): Schema {
    let target: Schema | undefined;
    const link = (): Schema => (target ??= this.#read(value, setting));
    return linkName === undefined ? { link } : { link, linkName };
  }

  /** The flag may stand in one `allOf` part and the name be required in another, so all parts are read together. */
  #hiddenIn(raw: JsonObject): string[] {
    const hidden: string[] = [];
    for (const { properties } of partsOf(raw, this.source)) {
      for (const [name, property] of Object.entries(isObject(properties) ? properties : {})) {
        if (!isObject(property)) continue;
        const flags = [...partsOf(property, this.source)].map((part) => part[this.#hidingFlag]);
        if (flags.find((flag) => flag !== undefined) === true) hidden.push(name);
      }
    }
    return hidden;
  }

  #readArray(raw: JsonObject, schema: Schema): void {
    // Before JSON Schema 2020-12, a list under `items` described a tuple.
    const [tuple, rest] = Array.isArray(raw.items) ? [raw.items, raw.additionalItems] : [raw.prefixItems, raw.items];
    if (Array.isArray(tuple) && tuple.length > 0) schema.prefixItems = tuple.map((item) => this.normalise(item));
    if (rest === false) schema.maxItems = Math.min(schema.maxItems ?? Infinity, schema.prefixItems?.length ?? 0);
    else if (rest !== undefined) schema.items = this.normalise(rest);
    if (raw.contains !== undefined) schema.contains = this.normalise(raw.contains);
    for (const key of ['unevaluatedItems', 'unevaluatedProperties', 'additionalProperties'] as const) {
      if (raw[key] !== undefined) schema[key] = raw[key] === false ? false : this.normalise(raw[key]);
    }
  }

  #readObject(raw: JsonObject, schema: Schema, setting: Setting): void {
    const { properties, patternProperties: patterns } = raw;
    if (isObject(properties)) schema.properties = mapMembers(properties, (value) => this.normalise(value));
    if (isObject(patterns)) {
      schema.patternProperties = mapMembers(patterns, (value, pattern) =>
        checkPattern(pattern, patterns, pattern, this.source) ? this.normalise(value) : undefined,
      );
    }
    if (raw.propertyNames !== undefined) schema.propertyNames = this.normalise(raw.propertyNames);
    const demanded = (list: Json[]): string[] => namesIn(list).filter((name) => !setting.hidden.includes(name));
    const required = Array.isArray(raw.required) ? demanded(raw.required) : [];
    if (required.length > 0) schema.required = required;
    for (const rules of [raw.dependencies, raw.dependentRequired, raw.dependentSchemas].filter(isObject)) {
      const names = mapMembers(rules, (rule) => (Array.isArray(rule) ? demanded(rule) : undefined));
      const schemas = mapMembers(rules, (rule) => (Array.isArray(rule) ? undefined : this.#read(rule, setting)));
      if (Object.keys(names).length > 0) schema.dependentRequired = { ...schema.dependentRequired, ...names };
      if (Object.keys(schemas).length > 0) schema.dependentSchemas = { ...schema.dependentSchemas, ...schemas };
    }
  }

  #readComposition(raw: JsonObject, schema: Schema, setting: Setting): void {
    const replaced = this.#readDiscriminator(raw, schema, setting);
    for (const key of ['allOf', 'anyOf', 'oneOf'] as const) {
      const parts = raw[key];
      if (key === replaced || !Array.isArray(parts) || parts.length === 0) continue;
      schema[key] = parts.map((part) => this.#read(part, setting));
    }
    // A test must see the value as it is, so `not` and `if` hide nothing.
    if (raw.not !== undefined) schema.not = this.normalise(raw.not);
    if (raw.if === undefined) return;
    schema.if = this.normalise(raw.if);
    schema.then = this.#read(raw.then, setting);
    schema.else = this.#read(raw.else, setting);
  }

  /** Returns the keyword that the discriminator has taken the place of. */
  #readDiscriminator(raw: JsonObject, schema: Schema, setting: Setting): string | undefined {
    const property = tagPropertyOf(raw);
    if (property === undefined) return undefined;
    const union = unionKeyOf(raw);
    if (setting.chosen.includes(raw)) return union;
    const found = this.#discriminators.branchesOf(raw).filter(({ tags }) => union !== undefined || tags.length > 0);
    if (found.length === 0 || found.some(({ tags }) => tags.length === 0)) return undefined;
    const inner = { hidden: setting.hidden, chosen: [...setting.chosen, raw] };
    const branches = found.map(({ tags, value, name }) => ({
      tags,
      schema: value === raw ? ANYTHING : this.#link(value, name, inner),
    }));
    schema.tagged = { property, branches };
    return union;
  }
}

import type { DescField, DescMessage } from '@bufbuild/protobuf';
import { isObject, type Json, type JsonObject, type NameTree, parseNumber, setMember } from '@mockforge/core';
import {
  type Element,
  fieldsByName,
  isLong,
  mapElements,
  memoised,
  recordOf,
  scalarOf,
  spellingsOf,
} from './fields.js';

/** Adds a member that can be asked for by name, and is not part of the object when that is inserted whole. */
export function addAlias(object: object, name: string, value: unknown): void {
  if (!Object.hasOwn(object, name)) Object.defineProperty(object, name, { value });
}

export const viewOfField = (field: DescField, value: Json): Json =>
  mapElements(field, value, (item) => viewOf(field, item));

/** A longer list is gone through only if something reads it. */
const MAX_EAGER_ITEMS = 16;

function addLazily(view: JsonObject, field: DescField, items: Json[]): void {
  let seen: Json | undefined;
  const get = (): Json => (seen ??= viewOfField(field, items));
  Object.defineProperty(view, field.jsonName, { get, enumerable: true, configurable: true });
  if (!Object.hasOwn(view, field.name)) Object.defineProperty(view, field.name, { get });
}

function declaredDefault(field: DescField): Json | undefined {
  if (field.fieldKind === 'enum') return field.proto.defaultValue || undefined;
  const value = field.fieldKind === 'scalar' ? field.getDefaultValue() : undefined;
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  return typeof value === 'bigint' ? parseNumber(String(value)) : value;
}

/** The `[default = ...]` of proto2 and editions, under each spelling. */
const defaultsOf = memoised(({ fields }: DescMessage) =>
  fields.flatMap((field) => {
    const value = declaredDefault(field);
    return value === undefined ? [] : spellingsOf(field).map((name) => [name, value] as const);
  }),
);

/** ProtoJSON as templates and conditions see it: fields under both spellings, and 64-bit integers as numbers. */
export function viewOf(element: Element, value: Json): Json {
  if (typeof value === 'string') return isLong(scalarOf(element)) && /^-?\d+$/.test(value) ? parseNumber(value) : value;
  const record = recordOf(element);
  if (!record || !isObject(value)) return value;
  const fields = fieldsByName(record);
  const view: JsonObject = {};
  for (const [key, held = null] of Object.entries(value)) {
    const field = fields.get(key);
    if (field && Array.isArray(held) && held.length > MAX_EAGER_ITEMS) {
      addLazily(view, field, held);
      continue;
    }
    const seen = field ? viewOfField(field, held) : held;
    setMember(view, field?.jsonName ?? key, seen);
    if (field && field.name !== field.jsonName) addAlias(view, field.name, seen);
  }
  // A real server reads these where nothing was sent. As aliases, they stay out of an echo of the message.
  for (const [name, declared] of defaultsOf(record)) addAlias(view, name, declared);
  return view;
}

const trees = new WeakMap<DescMessage, NameTree>();

/** The names in the view of a message. The tree of a recursive one leads back into itself. */
export function namesIn(element: Element): NameTree {
  const record = recordOf(element);
  if (!record) return true;
  const known = trees.get(record);
  if (known) return known;
  const tree: Record<string, NameTree> = {};
  trees.set(record, tree);
  for (const field of record.fields) {
    const inner = field.fieldKind === 'message' ? namesIn(field) : true;
    for (const name of spellingsOf(field)) setMember(tree, name, inner);
  }
  return tree;
}

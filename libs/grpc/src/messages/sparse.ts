// The library fills in each default of each message, in objects that V8 then keeps as hash tables. For a request with
// thousands of messages it is several times faster to read only what was sent, and to copy the defaults in one go.
import { create, type DescField, type DescMessage, toJson } from '@bufbuild/protobuf';
import { FeatureSet_FieldPresence } from '@bufbuild/protobuf/wkt';
import { isObject, type Json, type JsonObject, member, setMember } from '@mockforge/core';
import { type Element, mapElements, memoised, recordOf } from './fields.js';

const { EXPLICIT, IMPLICIT } = FeatureSet_FieldPresence;

const isCollection = ({ fieldKind }: DescField): boolean => fieldKind === 'list' || fieldKind === 'map';

/** Copying the defaults of a narrower type would cost more than it saves. */
const isWide = ({ fields }: DescMessage): boolean => fields.length > 4;

const twins = new WeakMap<DescMessage, DescMessage>();

/** `type` with presence for the scalars of each wide type in it, so that those that were not sent are left out. */
export function sparseTwinOf(type: DescMessage): DescMessage {
  const known = recordOf({ message: type }) ? twins.get(type) : type;
  if (known) return known;
  // A new message gets a property for each of its `members`.
  const members = isWide(type) ? [...type.oneofs, ...type.fields.filter(isCollection)] : type.members;
  const twin: DescMessage = { ...type, fields: [], members };
  twins.set(type, twin);
  for (const field of type.fields) {
    const presence = isWide(type) && field.presence === IMPLICIT && !isCollection(field) ? EXPLICIT : field.presence;
    twin.fields.push({ ...field, presence, message: field.message && sparseTwinOf(field.message) } as DescField);
  }
  return twin;
}

const zerosOf = memoised((type: DescMessage): JsonObject => {
  const fields = type.fields.filter(({ presence }) => presence === IMPLICIT);
  const zeros = toJson({ ...type, fields }, create(type), { alwaysEmitImplicit: true });
  // The copy is no hash table.
  return Object.fromEntries(Object.entries(zeros as JsonObject));
});

const nestingFieldsOf = memoised(({ fields }: DescMessage) => fields.filter((field) => recordOf(field)));

/** Adds what the twin of the element's type has left out of `value`. */
export function withZeros(element: Element, value: Json): Json {
  const record = recordOf(element);
  if (!record || !isObject(value)) return value;
  for (const field of nestingFieldsOf(record)) {
    const held = member(value, field.jsonName);
    if (held === undefined) continue;
    const filled = mapElements(field, held, (item) => withZeros(field, item));
    setMember(value, field.jsonName, filled);
  }
  return isWide(record) ? { ...zerosOf(record), ...value } : value;
}

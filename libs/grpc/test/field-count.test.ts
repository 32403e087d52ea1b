import { create, createRegistry, fromJson, toBinary } from '@bufbuild/protobuf';
import { anyPack, AnySchema, ApiSchema, StructSchema } from '@bufbuild/protobuf/wkt';
import { expect, test } from 'vitest';
import { countFields } from '../src/messages/field-count.js';

const registry = createRegistry(ApiSchema, AnySchema);
const count = (type, message) => countFields(type, toBinary(type, message), registry);
const own = (type) => type.members.length + 1;
const api = create(ApiSchema, { name: 'a', methods: [{}, {}, { name: 'b' }] });
const ofApi = own(ApiSchema) + 3 * own(ApiSchema.field.methods.message);

test('every message counts by the fields of its type, in a list or a map', () => {
  expect(count(ApiSchema, api)).toBe(ofApi);
  expect(count(StructSchema, fromJson(StructSchema, { a: 1, b: {} }))).toBe(8);
  expect(countFields(StructSchema, Buffer.from('0a000a00', 'hex'), registry)).toBe(6);
});

test('the content of an Any counts, however many are around it', () => {
  let packed = anyPack(ApiSchema, api);
  for (let depth = 1; depth < 300; depth++) packed = anyPack(AnySchema, packed);
  expect(count(AnySchema, packed)).toBe(300 * own(AnySchema) + ofApi);
});

test('malformed bytes are left to the decoder', () => {
  expect(countFields(ApiSchema, Buffer.from('0a7f01', 'hex'), registry)).toBe(own(ApiSchema));
});

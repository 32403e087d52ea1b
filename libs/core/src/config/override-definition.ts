import type { Json } from '../json/index.js';
import { Field, types } from '../shapes/index.js';
import { mockId } from './route-definition.js';

export const PATCH_OPS = ['add', 'remove', 'replace', 'move', 'copy', 'test'] as const;

const pointer = types.matching(
  /^(\/([^~]|~[01])*)$/,
  'a JSON Pointer such as /responses/200, with ~1 for a / in a name',
);
const target = types.matching(
  /^(\*|(operation|path|tag|regex):.+)$/,
  'operation:ID, path:PATTERN, tag:NAME, regex:PATTERN or *',
);

/** One step of an RFC 6902 patch. */
export class PatchDefinition {
  @Field(types.choice(...PATCH_OPS), 'What to do. A `test` that fails skips the rule.', { required: true })
  op!: (typeof PATCH_OPS)[number];

  @Field(pointer, 'Where, counted from the operation.', { required: true })
  path!: string;

  @Field(pointer, 'The source of `move` and `copy`.')
  from?: string;

  @Field(types.json, 'The value of `add`, `replace` and `test`. In an example it may hold templates.')
  value?: Json;
}

export class OverrideDefinition {
  @Field(mockId, 'A name for messages and the journal.')
  id?: string;

  @Field(types.list(target), 'The operations to change.', { required: true })
  targets!: string[];

  @Field(types.text, 'An expression that must be true of the request.')
  when?: string;

  @Field(types.choice('replace', 'merge'), 'With `merge`, a value joins the object or list that is there.')
  mode: 'replace' | 'merge' = 'replace';

  @Field(types.list(types.section(PatchDefinition)), 'The changes, in order.', { required: true })
  patch!: PatchDefinition[];
}

import type { Fault } from '@mockforge/core';
import { importsOf, type Source } from './source.js';

const FILES: readonly (readonly [types: RegExp, file: string])[] = [
  [/^Any$/, 'any'],
  [/^Duration$/, 'duration'],
  [/^Empty$/, 'empty'],
  [/^FieldMask$/, 'field_mask'],
  [/^(Struct|Value|ListValue|NullValue)$/, 'struct'],
  [/^Timestamp$/, 'timestamp'],
  [/^(Double|Float|U?Int(32|64)|Bool|String|Bytes)Value$/, 'wrappers'],
];

/**
 * Adds the imports of the well-known types that `faults` say are missing, as they are from many an example.
 * Gives a warning for each. An import goes at the end of its file, so that no line changes its number.
 */
export function addForgottenImports(sources: Map<string, Source>, faults: readonly Fault[]): Fault[] {
  return faults.flatMap(({ place = '', message }) => {
    const [type, name = ''] = /google\.protobuf\.(\w+)/.exec(message) ?? [];
    const file = FILES.find(([types]) => types.test(name))?.[1];
    const source = [...sources.values()].find(({ shown }) => shown === place.replace(/:\d+:\d+$/, ''));
    const wanted = `google/protobuf/${file ?? ''}.proto`;
    if (!type || !file || !source || [...importsOf(source)].some((each) => each.name === wanted)) return [];
    sources.set(source.name, { ...source, text: `${source.text}\nimport "${wanted}";\n` });
    return {
      place,
      message: `${type} is used without its import, which protoc would refuse.`,
      fix: `Add import "${wanted}";`,
    };
  });
}

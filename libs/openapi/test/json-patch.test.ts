import fc from 'fast-check';
import { jsonpatch, jsonpointer } from 'json-p3';
import { expect, it } from 'vitest';
import { applyChange, PatchError } from '../src/overrides/json-patch.js';

const key = fc.constantFrom('a', 'b', '0', '1');
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.nat(2),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(key, tie('value'), { noNullPrototype: true }),
  ),
}));
const path = fc.array(key, { minLength: 1, maxLength: 3 });
const change = fc.record({
  op: fc.constantFrom('add', 'remove', 'replace', 'move', 'copy', 'test'),
  path,
  from: path,
  value,
  merges: fc.constant(false),
});
const pointer = (keys) => keys.map((each) => `/${each}`).join('');

function attempt(apply) {
  try {
    return apply();
  } catch (error) {
    return error;
  }
}

it('agrees with another implementation of RFC 6902, and never changes its input', () => {
  let applied = 0;
  fc.assert(
    fc.property(value, change, (document, step) => {
      const before = JSON.stringify(document);
      const ours = attempt(() => applyChange(document, step));
      expect(JSON.stringify(document)).toBe(before);
      if (ours instanceof Error) expect(ours).toBeInstanceOf(PatchError);
      if (ours === undefined || ours instanceof Error) return;
      applied++;
      const written = { ...step, path: pointer(step.path), from: pointer(step.from) };
      // Its own copy shares the value, and so makes a cycle of one that is copied into itself.
      const adding = step.op === 'copy' && { op: 'add', value: jsonpointer.resolve(written.from, JSON.parse(before)) };
      expect(ours).toEqual(jsonpatch.apply([{ ...written, ...adding }], JSON.parse(before)));
    }),
    { seed: 6, numRuns: 5000 },
  );
  expect(applied).toBeGreaterThan(300);
});

it.each([
  [{ op: 'add', path: ['list', '-'] }, { list: [1, 9] }],
  [{ op: 'add', path: ['list', '2'] }, 'has no place 2'],
  [{ op: 'add', path: ['list', '01'] }, 'has no place 01'],
  [{ op: 'add', path: ['no', 'parent'] }, 'nothing at /no'],
  [{ op: 'replace', path: ['list', '1'] }, 'nothing at /list/1'],
  [{ op: 'remove', path: ['constructor'] }, 'nothing at /constructor'],
  [{ op: 'move', from: ['list'], path: ['list', '0'] }, 'into itself'],
  [{ op: 'add', path: ['__proto__'] }, JSON.parse('{"list": [1], "__proto__": 9}')],
])('%j gives %j', (step, expected) => {
  const apply = () => applyChange({ list: [1] }, { value: 9, merges: false, ...step });
  if (typeof expected === 'string') expect(apply).toThrow(expected);
  else expect(JSON.stringify(apply())).toBe(JSON.stringify(expected));
});

it('makes what a generated body lacks, and passes over what is not there to go', () => {
  const apply = (step) => applyChange({ list: [] }, { value: 9, merges: false, ...step }, { lenient: true });
  expect(apply({ op: 'replace', path: ['list', '3', 'name'] })).toEqual({ list: [{ name: 9 }] });
  expect(apply({ op: 'add', path: ['a', 'b', '-'] })).toEqual({ list: [], a: { b: [9] } });
  expect([apply({ op: 'remove', path: ['a', 'b'] }), apply({ op: 'move', from: ['a'], path: ['b'] })]).toEqual([
    { list: [] },
    { list: [] },
  ]);
});

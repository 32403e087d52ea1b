import { type Fault, InputError } from '@mockforge/core';
import { describe, expect, it } from 'vitest';
import { engineWith, scopeWith, siteWith } from './fixture.js';

const FOREIGN = [
  'Dear {{customer}}, {{uuid}}',
  '{{path}}',
  '{{body}}',
  '{{date}}',
  '{{1}}',
  '{{$guid}}',
  '{{ .Values.image }}',
  '{{> footer}}',
  '{{#each rows}}{{a}}{{/each}}',
  '${{ github.sha }}',
  '{{}}',
  '{{',
];

describe.each(FOREIGN)('the foreign placeholder %s', (source) => {
  it('is sent as written, with a warning, by default', () => {
    const warnings: Fault[] = [];
    const template = engineWith(undefined).text(source, siteWith({ warn: (fault) => warnings.push(fault) }), 'none');
    expect(template.constant).toBe(source);
    expect(warnings).toEqual([expect.objectContaining({ place: 'mock.yaml:root' })]);
  });

  it('is a load error when expansion is demanded', () => {
    expect(() => engineWith(true).text(source, siteWith(), 'none')).toThrow(InputError);
  });
});

it('decides for each string of a structured body', () => {
  const template = engineWith(undefined).structured({ a: '{{other}}', b: '{{body.n}}' }, siteWith());
  expect(template.value(scopeWith())).toEqual({ a: '{{other}}', b: 5 });
});

it('expands nothing when switched off, but still compiles conditions', () => {
  const engine = engineWith(false);
  expect(engine.text('\\{{a}} {{uuid}}', siteWith(), 'json').constant).toBe('\\{{a}} {{uuid}}');
  expect(engine.structured({ a: '{{uuid}}' }, siteWith()).constant).toBe(true);
  expect(engine.condition('{{body.n == 5}}', siteWith()).test(scopeWith())).toBe(true);
});

import { type Escape, sniffsAsJson } from '@mockforge/core';
import { expect, it } from 'vitest';
import { render } from './fixture.js';

it.each<[Escape, string, unknown, string]>([
  ['json', '{"a":"<{{x}}>"}', 'q"\\\n', '{"a":"<q\\"\\\\\\n>"}'],
  ['json', '{"a":"{{x}}"}', { b: 1 }, '{"a":"{\\"b\\":1}"}'],
  ['json', '{"a":"{{x}}"}', undefined, '{"a":""}'],
  ['json', '{"a":"\\"{{x}}"}', 'b', '{"a":"\\"b"}'],
  ['json', '{"a":"C:\\\\{{x}}"}', '"', '{"a":"C:\\\\\\""}'],
  ['json', '{"a":{{x}}}', '42', '{"a":42}'],
  ['json', '{"a":{{x}}}', 'true', '{"a":true}'],
  ['json', '{"a":{{x}}}', '042', '{"a":"042"}'],
  ['json', '{"a":{{x}}}', '1,"admin":true', '{"a":"1,\\"admin\\":true"}'],
  ['json', '{"a":{{x}}}', undefined, '{"a":null}'],
  ['json', '{"a":{{x}}}', [9007199254740993n], '{"a":[9007199254740993]}'],
  ['json', '{"a":{{json x}}}', { b: '1' }, '{"a":{"b":"1"}}'],
  ['json', '{"a":{{x | json}}}', '1', '{"a":"1"}'],
  ['json', '{"a":{{{x}}}}', '[1]', '{"a":[1]}'],
  ['json', '{"a":{{{x}}}}', '1,"b":2', '{"a":"1,\\"b\\":2"}'],
  ['json', '{"a":"{{{x}}}"}', '"', '{"a":"\\""}'],
  ['json', '{{{x}}: 1}', 'k', '{"k": 1}'],
  ['json', '{{{#each x}}"{{@key}}":{{this}}{{/each}}}', { k: 'v' }, '{"k":"v"}'],
  ['json', '["{{#if x}}{{x}}{{else}}no{{/if}}",{{x}}]', 'a', '["a","a"]'],
  ['html', '<p>{{x}}</p>', `<a b='c'>&"`, '<p>&lt;a b&#x3D;&#x27;c&#x27;&gt;&amp;&quot;</p>'],
  ['html', '{{{x}}}{{&x}}', '<b>', '<b><b>'],
  ['xml', '<a>{{x}}</a>', "<'\0\ud800😀>", '<a>&lt;&apos;😀&gt;</a>'],
  ['header', '{{x}}', 'a\r\nSet-Cookie: b\0', 'a%0D%0ASet-Cookie: b%00'],
  ['header', '{{{x}}}', 'a\nb', 'a%0Ab'],
  ['header', '{{x}}', 'é€"', 'é%E2%82%AC"'],
  ['header', 'attachment; filename="{{x}}"', 'a"; b\\', 'attachment; filename="a\\"; b\\\\"'],
  ['header', 'a,\n{{x}}\n', 'b', 'a, b'],
  ['header', 'a\r\nb\n', undefined, 'a b'],
  ['none', '{{x}}', '<"{{uuid}}">', '<"{{uuid}}">'],
  ['sniff', ' ["{{x}}"]', '"', ' ["\\""]'],
  ['sniff', 'Say "{{x}}"', '"', 'Say """'],
])('%s: %j with %o', (escape, source, x, expected) => {
  expect(render(source, escape, x)).toBe(expected);
});

it.each(['{"a":{{#if x}}"{{/if}}{{x}}"}', '[{{#each x}}"{{else}}"{{/each}}]', '["\\ {{~x}}"]'])(
  'refuses JSON in which a value could not be escaped for certain: %s',
  (source) => {
    expect(() => render(source, 'json')).toThrow(/quoted string|backslash/);
  },
);

it.each([
  ['{"a":1}', true],
  ['\n [1]', true],
  ["{{#if (eq a '}}')}}\n{}{{/if}}", true],
  ['{{{#each a}}{{/each}}}', true],
  ['{{some: thing}} {}', true],
  ['{{uuid}}', false],
  ['{{#if a}}yes{{/if}}', false],
  ['Hello {}', false],
  ['', false],
])('sniffs %j as JSON: %s', (source, expected) => {
  expect(sniffsAsJson(source)).toBe(expected);
});

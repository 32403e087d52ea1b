import { readFileSync } from 'node:fs';
import path from 'node:path';
import { Ajv } from 'ajv';
import { load } from 'js-yaml';
import { describe, expect, it } from 'vitest';
import { generateReference } from '../../scripts/write-reference.js';
import { ROOT, run } from '../support/server.js';

const read = (folder, file) => readFileSync(path.join(folder, file), 'utf8');

it('has generated files that are current', async () => {
  const generated = await generateReference();
  expect(Object.keys(generated)).toEqual(['config.schema.json', 'docs/config-reference.md']);
  for (const [file, text] of Object.entries(generated))
    expect(read(ROOT, file), `${file} is out of date. Run: node scripts/write-reference.js`).toBe(text);
});

describe('the JSON Schema', () => {
  const schema = JSON.parse(read(ROOT, 'config.schema.json'));
  const validate = new Ajv({ allErrors: true, allowUnionTypes: true }).compile(schema);
  const faultsOf = (yaml) => (validate(load(yaml)) ? [] : validate.errors.map(({ instancePath }) => instancePath));

  it('passes the demo', () => {
    expect(faultsOf(read(ROOT, 'config/mockforge.yaml'))).toEqual([]);
  });

  it('passes the file that init writes', async () => {
    const { cwd } = await run(['init']);
    expect(faultsOf(read(cwd, 'mockforge.yaml'))).toEqual([]);
  });

  it('fails a wrong value, inside a profile too', () => {
    expect(faultsOf('{ http: { port: high }, profiles: { ci: { seed: one } } }')).toEqual([
      '/http/port',
      '/profiles/ci/seed',
    ]);
  });
});

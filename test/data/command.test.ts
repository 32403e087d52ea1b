import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { parse as parseCsv } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { parse as parseYaml } from 'yaml';
import { fakeModel, sourcesIn } from '../support/models.js';
import { answering, folderWith, launch, ROOT, run } from '../support/server.js';

const data = (line, options?, ...more) => run(['data', ...line.split(' '), ...more], options);
const linesOf = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const record = (properties) => ({ type: 'object', properties, required: Object.keys(properties) });
const PLANT = { title: 'Plant', ...record({ name: { type: 'string' }, height_cm: { type: 'integer' } }) };

describe('mockforge data', () => {
  it('writes the same coherent rows in each format, across its pieces', async () => {
    const [json, jsonl, yaml, csv] = await Promise.all(
      ['', ' -f jsonl', ' --format yaml', ' -o out/users.csv'].map((flags) =>
        data(`template user --rows 250 --seed 7${flags}`),
      ),
    );
    const users = JSON.parse(json.stdout);
    expect([users.length, json.stderr, linesOf(jsonl.stdout), parseYaml(yaml.stdout)]).toEqual([250, '', users, users]);
    expect(parseCsv(readFileSync(path.join(csv.cwd, 'out/users.csv')), { columns: true })).toMatchObject(
      users.map(({ id, name, phone }) => ({ id: String(id), name, phone: `'${phone}` })),
    );
    const letters = (text) => text.toLowerCase().replace(/[^a-z]/g, '');
    for (const user of users) {
      expect(letters(user.email)).toContain(letters(user.last_name));
      expect(user.updated_at >= user.created_at).toBe(true);
    }
  });

  it("follows the locale, and adds up an order's total", async () => {
    const [order] = JSON.parse((await data('template order --rows 1 --locale ja')).stdout);
    expect(order).toMatchObject({
      customer: expect.stringMatching(/^[^a-z]+$/i),
      shipping_address: { country: '日本' },
    });
    expect(order.total).toBeCloseTo(order.items.reduce((sum, item) => sum + item.quantity * item.unit_price, 0));
  });

  it('lets no CSV cell become a formula, and leaves numbers alone', async () => {
    const cells = { '=a': '=1+1', b: ' @x', c: 'x;=1', d: -5, e: ['=1'] };
    const schema = record(Object.fromEntries(Object.entries(cells).map(([name, value]) => [name, { const: value }])));
    const { stdout } = await data('schema s.json#Row -n 1 -f csv', { files: { 's.json': { $defs: { Row: schema } } } });
    expect(stdout).toBe(`'=a,b,c,d,e\n'=1+1,' @x,"x;=1",-5,"[""=1""]"\n`);
  });

  it.each([
    [{ dependentRequired: { id: ['tag'] } }, { tag: expect.stringMatching(/./) }],
    [{ dependentSchemas: { id: { required: ['tag'] } } }, { value: expect.stringContaining('"tag":') }],
  ])("gives a CSV column to a field that only another's presence demands: %j", async (demand, cells) => {
    const id = { type: 'integer' };
    const pathsOf = (name, schema) => ({
      [`/${name}`]: { get: { responses: answering({ schema: { type: 'array', items: schema } }) } },
      [`/${name}/{id}`]: { get: { responses: answering({ schema }) } },
    });
    const pet = { type: 'object', required: ['id'], properties: { id }, ...demand };
    const paths = { ...pathsOf('authors', record({ id })), ...pathsOf('pets', pet) };
    const { stdout } = await data('openapi api.json -n 1 -f csv', {
      files: { 'api.json': { openapi: '3.1.0', paths } },
    });
    expect(parseCsv(stdout, { columns: true }).at(-1)).toEqual({ entity: 'pets', id: '1', ...cells });
  });

  it('names the keywords in conflict, and leaves the earlier output as it was', async () => {
    const files = { 's.json': record({ age: { type: 'integer', minimum: 9, maximum: 3 } }), 'out.json': 'earlier' };
    const { status, stderr, cwd } = await data('schema s.json -o out.json', { files });
    expect([status, stderr]).toEqual([1, expect.stringMatching(/s\.json:1:1: .*\/age .*minimum 9 and maximum 3/)]);
    expect([readdirSync(cwd), readFileSync(path.join(cwd, 'out.json'), 'utf8')]).toEqual([
      ['out.json', 's.json'],
      'earlier',
    ]);
  });

  it('streams, and stops when its reader does', async () => {
    const { child, exited } = launch(['data', 'template', 'product', '--rows', '1000000000']);
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await exited).toBe(0);
  });

  it('writes linked entities that vbr seed loads', async () => {
    const [cwd, spec] = [folderWith(), path.join(ROOT, 'config/shelves.yaml')];
    await data('openapi -n 30 -o seed.json', { cwd }, spec);
    const { shelves, copies } = JSON.parse(readFileSync(path.join(cwd, 'seed.json'), 'utf8'));
    expect(shelves.map(({ id }) => id)).toEqual(
      expect.arrayContaining([...new Set(copies.map((copy) => copy.shelf_id))]),
    );
    const seeded = await run(['vbr', 'seed', '--file', 'seed.json', '--spec', spec], { cwd });
    expect([seeded.status, seeded.stdout]).toEqual([0, expect.stringMatching(/30 shelves.*30 copies/s)]);
  });
});

it('writes a seed that loads for a union, and beside a schema that nothing passes', async () => {
  const id = { type: 'integer' };
  const schemas = {
    actions: {
      oneOf: [record({ id, to: { type: 'string' } }), record({ id, list: { type: 'array' }, to: { type: 'integer' } })],
    },
    limits: record({ id, size: { type: 'integer', minimum: 2, maximum: 1 } }),
  };
  const parameters = [{ name: 'id', in: 'path', required: true, schema: id }];
  const paths = Object.entries(schemas).flatMap(([name, schema]) => [
    [`/${name}`, { get: { responses: answering({ schema: { type: 'array', items: schema } }) } }],
    [`/${name}/{id}`, { get: { parameters, responses: answering({ schema }) } }],
  ]);
  const files = {
    'api.json': { openapi: '3.0.3', info: { title: 'T', version: '1' }, paths: Object.fromEntries(paths) },
  };
  const { stderr, cwd } = await data('openapi api.json -o seed.yaml', { files });
  expect(stderr).toMatch(/^warning: limits: .*minimum 2 and maximum 1/);
  const seeded = await run(['vbr', 'seed', '--file', 'seed.yaml', '--spec', 'api.json', '--vbr-backend', 'json'], {
    cwd,
  });
  expect(seeded.stdout).toBe('Seeded 10 actions, 10 limits.\n');
});

describe('mockforge data --rag', () => {
  const files = {
    'plant.json': PLANT,
    'docs/plants.csv': 'Name,Height (cm)\nFern,40\nAloe,25\n',
    'docs/guide.md': '# Shade\nFerns like shade.\n# Parking\nFree after six.\n',
  };

  it('feeds fields from records of the same names, with no model', async () => {
    const { stdout, stderr } = await data('schema plant.json -n 2 --rag --rag-docs docs', { files });
    expect([JSON.parse(stdout), stderr]).toEqual([
      [
        { name: 'Fern', height_cm: 40 },
        { name: 'Aloe', height_cm: 25 },
      ],
      '',
    ]);
  });

  it("asks a model in batches, replaces a wrong row aloud, and repeats the model's rows offline", async () => {
    const { script, calls, args } = await fakeModel('anthropic');
    const [good, bad] = [{ items: [1, 2].map((n) => ({ name: `Fern ${n}`, height_cm: n })) }, { items: [{ name: 5 }] }];
    script.push({ value: good }, { value: bad }, { value: bad });
    const options = { cwd: folderWith(files), env: { MOCKFORGE_LLM_BATCH_SIZE: '2' } };
    const line = 'schema plant.json -n 3 --rag-docs docs --prompt shade';
    const first = await data(line, options, ...args);
    expect(JSON.parse(first.stdout)).toEqual([
      ...good.items,
      { name: expect.any(String), height_cm: expect.any(Number) },
    ]);
    expect([first.status, first.stderr]).toEqual([0, expect.stringContaining('/items/0/name must be string')]);
    expect(sourcesIn(calls[0].prompt).sort()).toEqual(['guide.md > Shade', 'plants.csv', 'plants.csv']);
    expect(calls[1].prompt).toContain('Fern 2');

    const offline = await data(`${line} --llm-offline`, options, ...args);
    expect([JSON.parse(offline.stdout).slice(0, 2), calls.length]).toEqual([good.items, 3]);
    expect(offline.stderr).toContain('llm.offline');
    expect((await data('clear-cache', options)).stdout).toBe('Deleted 1 cached answer.\n');
  });

  it('warns once of properties that a model adds after the header of a CSV', async () => {
    const { script, args } = await fakeModel();
    for (const more of [{}, { colour: 'red' }, { colour: 'blue' }])
      script.push({ value: { items: [{ name: 'Fern', height_cm: script.length, ...more }] } });
    const options = { files, env: { MOCKFORGE_LLM_BATCH_SIZE: '1' } };
    const { stdout, stderr } = await data('schema plant.json -n 3 -f csv --rag-docs docs', options, ...args);
    expect(stdout).toBe('name,height_cm\nFern,0\nFern,1\nFern,2\n');
    expect(stderr.match(/"colour", for which the CSV has no column/g)).toHaveLength(1);
  });
});

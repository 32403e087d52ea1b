import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { answering, serve, upstream } from '../support/server.js';

it("follows an edit to a machine, an override and a profile's proxy rule, and keeps the states", async () => {
  const real = await upstream(({ url }, response) => response.end(url));
  const configOf = (version) => ({
    proxy: { rules: [{ pattern: '/real', upstream_url: `${real.url}/outside-the-profile` }] },
    profiles: { live: { core: { proxy: { rules: [{ pattern: '/real', upstream_url: `${real.url}/${version}` }] } } } },
    overrides: [
      {
        targets: ['*'],
        patch: [{ op: 'add', path: '/responses/200/content/application~1json/example/-', value: version }],
      },
    ],
    core: {
      stateful: {
        state_machines: [
          {
            name: 'jobs',
            initial_state: 'new',
            resource_id_extract: { type: 'path_param', param: 'id' },
            states: ['new', 'done'].map((name) => ({ name, response: { body: `${name} ${version}` } })),
            transitions: [{ method: 'PUT', path_pattern: '/jobs/{id}', from_state: 'new', to_state: 'done' }],
          },
        ],
      },
    },
  });
  const spec = { openapi: '3.0.3', paths: { '/list': { get: { responses: answering({ example: [] }) } } } };
  const { mock, cwd } = await serve(['--watch', '--profile', 'live', '--spec', 'api.json'], {
    files: { 'api.json': spec, 'mockforge.yaml': configOf('one') },
  });
  const answers = () => Promise.all(['/jobs/7', '/list', '/real'].map(async (url) => (await mock(`GET ${url}`)).text));

  await mock('PUT /jobs/7');
  expect(await answers()).toEqual(['done one', '["one"]', '/one/real']);
  writeFileSync(path.join(cwd, 'mockforge.yaml'), JSON.stringify(configOf('two')));
  await expect.poll(answers, { timeout: 10_000 }).toEqual(['done two', '["two"]', '/two/real']);
});

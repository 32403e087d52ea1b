// Runs the manual's examples, against the demo where they call a server. Nothing here reaches another host.
import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { transform } from 'esbuild';
import { load } from 'js-yaml';
import { beforeAll, describe, expect, it } from 'vitest';
import { hasProgram } from '../support/programs.js';
import { answering, CLI, run, serve } from '../support/server.js';
import { blocksOf, PAGES } from './markdown.js';
import { CHAIN, project, specWith } from './project.js';

const [MACHINE] = blocksOf('docs/state-machines.md', 'yaml');

const asConfig = (config, files = {}) => [['validate', '--spec', 'api.yaml'], { 'mockforge.yaml': config, ...files }];
const asEndpoint = (endpoint) => asConfig({ websocket: { endpoints: [{ path: '/it', ...endpoint }] } });

/** By a YAML example's first key: the command that reads it, and the files to put it in. Any other is a config file. */
const READERS = {
  id: (chain) => [['chain', 'validate', 'it.yaml'], { 'it.yaml': chain }],
  scripting: (link) => READERS.id({ ...load(CHAIN), links: [{ ...load(CHAIN).links[0], ...link }] }),
  properties: (schema) => [
    ['validate', '--strict', '--spec', 'it.yaml'],
    { 'it.yaml': specWith({ '/it': { get: { responses: answering({ schema }) } } }) },
  ],
  grpc: ({ grpc }) => asConfig({ grpc: { proto_dir: 'config/proto', ...grpc } }),
  copies: (rows) => [['vbr', 'seed', '--spec', 'config/shelves.yaml', '--file', 'it.yaml'], { 'it.yaml': rows }],
  rules: asEndpoint,
  upstream_url: asEndpoint,
  name: async (manifest) => {
    const { OBEDIENT } = await import('../plugins/support.js');
    return [['plugin', 'validate', 'it'], { 'it/plugin.yaml': manifest, 'it/plugin.wasm': OBEDIENT, 'it/data/a': '' }];
  },
};

const yamlExamples = PAGES.flatMap((page) =>
  blocksOf(page, 'yaml').map((text, at) => [`${page} ${at + 1}`, load(text)]),
);

it.each(yamlExamples)('loads the YAML of %s', async (_, value) => {
  const [args, files] = await (READERS[Object.keys(value)[0]] ?? asConfig)(value);
  const { status, stderr } = await run(args, { cwd: project(files) });
  expect({ status, faults: stderr.split('\n').filter((line) => /^error|[Uu]nknown/.test(line)) }).toEqual({
    status: 0,
    faults: [],
  });
});

/** A page's shell commands that call the demo or work on files, each with its comment. */
function commandsOf(page) {
  const lines = blocksOf(page, 'sh').flatMap((text) =>
    text
      .replaceAll('\\\n', '')
      .replace(/'\{\n.*?\n\}'/gs, (json) => json.replaceAll('\n', ''))
      .split('\n'),
  );
  return lines.filter((line) => /^curl .*localhost:(3000|9080)|^mockforge (chain|vbr|data) /.test(line));
}

describe.runIf(hasProgram('curl'))('with the demo running', () => {
  let cwd, urls, admin;
  const withPorts = (text) =>
    text
      .replace(/(localhost|127\.0\.0\.1):(3000|8080)/g, new URL(urls.http).host)
      .replace(/(localhost|127\.0\.0\.1):9080/g, new URL(urls.admin).host);

  beforeAll(async () => {
    cwd = project();
    const demo = path.join(cwd, 'config/mockforge.yaml');
    const config = { ...load(readFileSync(demo, 'utf8')), ...load(MACHINE.replaceAll('/orders', '/tickets')) };
    writeFileSync(demo, JSON.stringify(config));
    ({ urls, admin } = await serve(['--config', demo, '--ws-port', '0', '--grpc-port', '0'], { cwd }));
    writeFileSync(path.join(cwd, 'profile.yaml'), withPorts(CHAIN));
  });

  // These come first: they expect the rows that the demo starts with, or make a workspace that others use.
  const pages = [...new Set(['README.md', 'docs/vbr.md', 'docs/workspaces.md', ...PAGES])].filter(
    (page) => commandsOf(page).length > 0,
  );

  it.each(pages)('runs the commands of %s', async (page) => {
    const tools = `mockforge() { "${process.execPath}" "${CLI}" "$@"; }; curl() { command curl -sw '%{stderr}%{http_code}' --noproxy '*' "$@"; }`;
    for (const line of commandsOf(page)) {
      const { stderr } = await promisify(execFile)('sh', ['-c', `${tools}; ${withPorts(line)}`], { cwd });
      const promised = / # (?:now )?([1-5]\d\d)\b/.exec(line)?.[1];
      if (line.startsWith('curl')) expect(stderr, line).toMatch(promised ?? /^2\d\d$/);
    }
    await admin('POST /api/reset');
  });

  it.each(
    PAGES.filter((page) => page !== 'docs/testing.md').flatMap((page) =>
      blocksOf(page, 'ts').map((code) => [page, code]),
    ),
  )('runs the TypeScript of %s', async (_, source) => {
    const { code } = await transform(withPorts(source), { loader: 'ts' });
    const folder = project({ 'example.mjs': code, 'profile.yaml': withPorts(CHAIN) });
    expect(await run([], { entry: 'example.mjs', cwd: folder })).toMatchObject({ status: 0, stderr: '' });
  });
});

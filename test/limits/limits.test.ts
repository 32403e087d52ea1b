import { Config } from '@mockforge/core';
import { beforeAll, expect, it } from 'vitest';
import { merged, rigOn, startServer } from './rig.js';
import { LIMITS } from './table.js';
import { ADMIN } from './trials/admin.js';
import { AI } from './trials/ai.js';
import { CHAINS } from './trials/chains.js';
import { FILES } from './trials/files.js';
import { HTTP } from './trials/http.js';
import { OUTBOUND } from './trials/outbound.js';
import { PLUGINS } from './trials/plugins.js';
import { QUEUES } from './trials/queues.js';
import { STREAMS } from './trials/streams.js';
import { TEMPLATES } from './trials/templates.js';
import { VBR } from './trials/vbr.js';

/**
 * By a row's name: `go(past, rig)` goes one past the limit and tells what happened, which must match `gives`, where `#`
 * stands for the limit. `lowered` replaces the setting's default. With that, a `config` or `files`, a trial has its own server.
 * `files(past)` makes its files, and `config` may be a function too.
 */
const TRIALS = {
  ...FILES,
  ...HTTP,
  ...TEMPLATES,
  ...ADMIN,
  ...OUTBOUND,
  ...STREAMS,
  ...VBR,
  ...CHAINS,
  ...PLUGINS,
  ...AI,
  ...QUEUES,
};
const ALL = process.env.npm_lifecycle_event === 'limits';
const MAX_RESIDENT_BYTES = 1.5 * 1024 ** 3;

let shared;
beforeAll(async () => void (shared = await startServer()));

it('has a trial for each row of the table', () => {
  expect(LIMITS.map(({ what }) => what).sort()).toEqual(Object.keys(TRIALS).sort());
});

it("shows each setting's default", () => {
  const rows = LIMITS.filter(({ setting }) => setting);
  const defaultOf = (setting) => setting.split('.').reduce((section, key) => section[key], new Config());
  expect(rows.map(({ setting }) => [setting, defaultOf(setting)])).toEqual(rows.map((row) => [row.setting, row.limit]));
});

for (const { what, limit, setting } of LIMITS) {
  const { go, gives, lowered, config, files, slow } = TRIALS[what] ?? {};
  const isApart = (lowered ?? config ?? files) !== undefined;
  if ((isApart || slow) && !ALL) continue;

  it(`holds: ${what}`, { timeout: slow ? 90_000 : 20_000 }, async () => {
    const value = lowered ?? limit;
    const lowering = lowered && setting.split('.').reduceRight((inner, key) => ({ [key]: inner }), lowered);
    const own = merged(typeof config === 'function' ? await config() : config, lowering);
    const server = isApart ? await startServer({ config: own, files: await files?.(value + 1) }) : shared;

    const outcome = await go(value + 1, await rigOn(server));
    expect(outcome).toMatch(new RegExp(gives.source.replaceAll('#', value), 's'));

    if (server.child.killed) return;
    const { text } = await server.admin('GET /metrics');
    expect(Number(/^process_resident_memory_bytes (\d+)/m.exec(text)[1])).toBeLessThan(MAX_RESIDENT_BYTES);
    expect((await server.mock('GET /health')).status).toBe(200);
  });
}

import { expect, it } from 'vitest';
import { run, upstream } from '../support/server.js';
import { jsonl } from './support.js';

it('reports every bad line of a replay file at its place', async () => {
  const lines = jsonl(
    '// fine',
    '{"ts":0,"dir":"out","text":"cut short}',
    '{"ts":-1,"dir":"sideways","text":"a"}',
    '{"ts":0,"dir":"out","text":"a","waitfor":"b"}',
    '{"ts":0,"dir":"out","text":"a","waitFor":"(b"}',
    '{"waitFor":"$.[","text":"a"}',
    '{"text":"not base64!","binary":true}',
    '{"text":"a","close":true,"code":1004}',
    '{"text":"a","condition":"1 +"}',
    '{"text":"a","filter":"true"}',
    '{"ts":5,"dir":"out"}',
    '["a list"]',
    'Hello',
  );
  const { status, stderr } = await run(['serve', '--ws-replay-file', 'bad.jsonl'], { files: { 'bad.jsonl': lines } });
  expect(status).toBe(1);
  for (const expected of [
    /bad\.jsonl:2:\d+: This is not valid JSON/,
    /bad\.jsonl:3:2: ts must be a number/,
    /bad\.jsonl:3:10: dir must be one of out, in/,
    /bad\.jsonl:4:32: Unknown key "waitfor". Did you mean "waitFor"/,
    /bad\.jsonl:5:32: Invalid regular expression/,
    /bad\.jsonl:6:2: .* is not valid JSONPath/,
    /bad\.jsonl:7:2: A binary message must be written in base64/,
    /bad\.jsonl:8:26: code must be a close code/,
    /bad\.jsonl:9:13: /,
    /bad\.jsonl:10:13: This line waits for nothing/,
    /bad\.jsonl:11:1: text is missing/,
    /bad\.jsonl:12:1: A line must be a JSON object/,
    /bad\.jsonl:13:1: This is not a JSON object/,
  ])
    expect(stderr).toMatch(expected);
  expect(stderr).not.toContain('    at ');
});

it('reports every bad endpoint of a config at its place', async () => {
  const config = `websocket:
  endpoints:
    - { path: /a, replay_file: missing.jsonl }
    - { path: /b, mode: proxy }
    - { path: /c, upstream_url: 'ws://127.0.0.1:1/{nope}' }
    - { path: /d, upstream_url: 'ws://127.0.0.1:1', rules: [] }
    - { path: /e, replay: [{ text: a }], loop: true }
    - { path: /f, rules: [{ match: { regex: '(' }, reply: a, reply_base64: AA== }] }
    - { path: /g, speed: 2 }
    - { path: /h, replay_file: newer.jsonl }
    - { path: /i, upstream_url: 'ws://127.0.0.1:1', transforms: [{ match: a }] }
    - path: /j
      replay:
        - { ts: soon, text: a }
`;
  const files = { 'mockforge.yaml': config, 'newer.jsonl': '{"version":2,"novelty":true}' };
  const { status, stderr } = await run(['validate'], { files });
  expect(status).toBe(1);
  for (const expected of [
    'mockforge.yaml:3:19: Cannot read missing.jsonl',
    'mockforge.yaml:4:19: The mode proxy has nothing to work from. Add upstream_url.',
    "mockforge.yaml:5:19: The endpoint's path has no parameter {nope}",
    'mockforge.yaml:6:19: This endpoint has both an upstream and a mock of its own',
    'mockforge.yaml:7:19: This script loops, yet takes no time',
    'mockforge.yaml:8:38: Invalid regular expression',
    'mockforge.yaml:8:62: A rule has one reply',
    'mockforge.yaml:9:19: speed needs replay_file or replay',
    'newer.jsonl:1:2: This replay file has version 2',
    'A transform either replaces a message or drops it',
    'mockforge.yaml:14:13: ts must be a number',
  ])
    expect(stderr).toContain(expected);
});

it("prints each script's timing and duration, and warns of what is not used", async () => {
  const times = (...all) => jsonl(...all.map((ts) => ({ ts, dir: 'out', text: 'a' })));
  const endpoints = [
    { path: '/offset', replay_file: 'rising.jsonl' },
    { path: '/delay', replay_file: 'falling.jsonl', speed: 2, loop: true },
    { path: '/forced', replay_file: 'rising.jsonl', timing: 'delay' },
    { path: '/odd', replay: [{ waitFor: 'a', text: '{{nonsense}}', note: 'mine' }] },
  ];
  const files = {
    'mockforge.yaml': { websocket: { endpoints } },
    'rising.jsonl': times(0, 100, 100, 300),
    'falling.jsonl': times(500, 100),
  };
  const { status, stdout, stderr } = await run(['validate'], { files });
  expect(status).toBe(0);
  expect(stdout.split('\n').slice(0, 4)).toEqual([
    'WebSocket /offset: replay of rising.jsonl, 4 lines, offset timing, duration 300 ms',
    'WebSocket /delay: replay of falling.jsonl, 2 lines, delay timing, duration 300 ms, at speed 2, looping',
    'WebSocket /forced: replay of rising.jsonl, 4 lines, delay timing, duration 500 ms',
    'WebSocket /odd: replay, 1 line, offset timing, duration 0 ms plus 1 wait',
  ]);
  expect(stderr).toMatch(/Unknown key "note" is ignored[^]*The text is sent as written/);
});

it('names the flag for a busy port', async () => {
  const { port } = await upstream(() => undefined);
  const { status, stderr } = await run(['serve', '--http-port', '0', '--admin-port', '0', '--ws-port', String(port)]);
  expect([status, stderr]).toEqual([1, expect.stringContaining('Choose another with --ws-port')]);
});

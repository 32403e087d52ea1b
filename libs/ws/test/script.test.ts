import { Body, Config, mockSettingsOf, MockRequest, Report, systemRandom, TemplateEngine } from '@mockforge/core';
import fc from 'fast-check';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Endpoint, Message, mockedBehaviour, Recorder } from '../src/index.js';

const RUNS = { seed: 4, numRuns: 200 };
const settings = mockSettingsOf(new Config(), {});
const facts = () => ({
  id: 'test',
  handshake: new MockRequest('ws', 'default', 'CONNECT', '/ws', '', [], Body.EMPTY),
  pathParameters: { names: [], captures: [] },
  workspace: { settings, secrets: {} },
  random: systemRandom,
  subprotocol: '',
  state: '',
  received: 0,
});

function compile(definition) {
  const report = new Report();
  const templates = new TemplateEngine({ expand: undefined, libraries: [] });
  const endpoint = new Endpoint(
    'test',
    0,
    { endpoint: { path: '/ws', ...definition } },
    { settings, templates, report, source: 'file' },
  );
  return { endpoint, report };
}

/** Plays on a clock that the test moves. Each timer fires `lateMs` late, as on a busy machine. */
function play(definition, lateMs = 0) {
  const { endpoint, report } = compile(definition);
  expect(report.errors).toEqual([]);
  const [startedAt, events] = [performance.now(), []];
  const note = (event) => events.push({ at: performance.now() - startedAt, ...event });
  const conversation = {
    facts: facts(),
    limits: settings.websocket,
    open: true,
    send: ({ data, binary }) => note({ data: Buffer.from(data), binary }),
    close: (closing) => ((conversation.open = false), note({ closing })),
    after: (delayMs, task) => void setTimeout(task, delayMs + lateMs),
  };
  const behaviour = mockedBehaviour(endpoint, conversation);
  behaviour.start();
  const receive = (data, binary = false) => behaviour.receive(new Message(Buffer.from(data), binary)).act?.();
  return { events, receive, times: () => events.map(({ at }) => at) };
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const at = (...times) => times.map((ts) => ({ ts, dir: 'out', text: 'a' }));

it.each([
  [{ replay: at(0, 100, 100, 300) }, [0, 100, 100, 300]],
  [{ replay: at(1.7e12, 1.7e12 + 500, 1.7e12 + 499, 1.7e12 + 600) }, [0, 500, 500, 600]],
  [{ replay: at(0, 500, 100, 200) }, [0, 500, 600, 800]],
  [{ replay: at(100, 100, 300), timing: 'delay' }, [100, 200, 500]],
  [{ replay: at(0, 500, 100, 600), timing: 'offset' }, [0, 500, 500, 600]],
  [{ replay: at(100, undefined, 300), speed: 4 }, [25, 25, 75]],
  [{ replay: [...at(100), { ts: 250 }], loop: 3 }, [100, 350, 600]],
  [{ replay: at(30 * 24 * 3_600_000) }, [30 * 24 * 3_600_000]],
])('keeps the schedule of %j', (definition, expected) => {
  const { times } = play(definition);
  vi.runAllTimers();
  expect(times()).toEqual(expected);
});

it('stops its clock during a wait', () => {
  const { times, receive } = play({ replay: [{ ts: 100, dir: 'out', text: 'a', waitFor: 'go' }, ...at(300)] });
  vi.advanceTimersByTime(5100);
  receive('go');
  vi.runAllTimers();
  expect(times()).toEqual([100, 5300]);
});

it('is never early, and late timers never add up', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(50), { minLength: 1, maxLength: 200 }), fc.nat(20), (delays, lateMs) => {
      const { times } = play({ replay: at(...delays), timing: 'delay' }, lateMs);
      vi.runAllTimers();
      let dueMs = 0;
      const lateness = times().map((time, index) => time - (dueMs += delays[index]));
      expect(lateness).toHaveLength(delays.length);
      expect(lateness.filter((each) => each < 0 || each > lateMs)).toEqual([]);
    }),
    RUNS,
  );
});

it('plays any recorded conversation as it happened', () => {
  const pieces = fc.constantFrom(
    '{{uuid}}',
    '\\{{',
    '$.',
    '(',
    '.*',
    '{"a":1}',
    '[',
    '\n',
    '\r',
    '\u2028',
    '\ufeff',
    '#',
    ' ',
  );
  const text = fc.array(fc.oneof(pieces, fc.string({ unit: 'grapheme', maxLength: 3 })), { maxLength: 4 });
  const frame = fc.oneof(
    text.map((parts) => ({ data: Buffer.from(parts.join('')), binary: false })),
    fc.uint8Array().map((bytes) => ({ data: Buffer.from(bytes), binary: true })),
  );
  const turns = fc.array(fc.record({ fromClient: fc.boolean(), afterMs: fc.nat(2000), frame }), { maxLength: 12 });
  fc.assert(
    fc.property(turns, fc.constantFrom(1000, 1005, 1006, 4999), (conversation, code) => {
      const [recorder, expected] = [new Recorder(facts()), []];
      let nowMs = 0;
      for (const { fromClient, afterMs, frame } of conversation) {
        vi.advanceTimersByTime(afterMs);
        nowMs += afterMs;
        if (fromClient) recorder.fromClient(frame);
        else expected.push({ at: nowMs, ...frame });
        if (!fromClient) recorder.toClient(frame);
      }
      recorder.closedByUpstream({ code, reason: '' });

      const { events, receive } = play({ replay: recorder.finish('test').text });
      for (const { fromClient, afterMs, frame } of conversation) {
        vi.advanceTimersByTime(afterMs);
        if (fromClient) receive(frame.data, frame.binary);
      }
      expect(events).toEqual([...expected, { at: nowMs, closing: { code, reason: '' } }]);
    }),
    RUNS,
  );
});

it('reads any text without crashing, and places every fault on a line of it', () => {
  const key = fc.constantFrom(
    ...'ts dir text waitFor filter condition state binary literal close error code reason __proto__'.split(' '),
  );
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }),
    fc.constantFrom('in', 'out', 'true', '{{', '{{x y}}', '$.[', '(', 1000),
  );
  const line = fc.oneof(
    fc.string(),
    fc.dictionary(key, value, { maxKeys: 4 }).map((object) => JSON.stringify(object)),
  );
  fc.assert(
    fc.property(fc.array(line, { maxLength: 6 }), fc.constantFrom('\n', '\r\n', '\r'), (lines, ending) => {
      for (const { place } of compile({ replay: lines.join(ending) }).report.errors)
        expect(Number(/:(\d+):\d+$/.exec(place)[1])).toBeLessThanOrEqual(lines.length);
    }),
    { ...RUNS, numRuns: 500 },
  );
});

it('warns of a ts that looks like a date in seconds', () => {
  expect(compile({ replay: at(1.7e9, 1.7e9 + 1) }).report.warnings).toMatchObject([
    { message: 'This line plays only after 20 days.' },
  ]);
});

it('reports a recording as cut short when its first message is too large', () => {
  const recorder = new Recorder(facts());
  recorder.toClient({ data: 'x'.repeat(settings.websocket.max_recording_bytes), binary: false });
  expect(recorder.finish('test')).toMatchObject({ messages: 0, truncated: true });
});

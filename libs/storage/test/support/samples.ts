import {
  Body,
  type Definition,
  JournalConfig,
  type JournalPage,
  MockRequest,
  type MockResponse,
  type Traffic,
} from '@mockforge/core';

/** Names that a careless key, pattern, query or encoding would confuse with each other. */
export const AWKWARD_NAMES = [
  ...['a', 'A', 'a:b', 'a/b', 'a"', 'a","route', 'a\\', 'a\0b', 'a\n', '', '$files', '*', '%', '__proto__'],
  ...["'; DROP TABLE definitions; --", 'é', '😀', '\ud800', '\ufffd', '1', '01'],
];

/** Stores do not look into values, so any JSON serves as one. */
export function definition(
  workspace: string,
  key: string,
  sequence: number,
  value: unknown,
  kind = 'route',
): Definition {
  return { workspace, kind, key, sequence, value } as Definition;
}

export function limitsWith(changes: Partial<JournalConfig> = {}): JournalConfig {
  return Object.assign(new JournalConfig(), changes);
}

export function traffic(workspace: string, path: string, requestBody = '', body: MockResponse['body'] = 'ok'): Traffic {
  const sent = new Body(Buffer.from(requestBody), 'text/plain');
  return {
    request: new MockRequest('http', workspace, 'POST', path, '', ['Host', 'localhost'], sent),
    response: { status: 200, headers: ['Content-Type', 'text/plain'], body },
    stage: 'listener',
    reason: 'A test.',
    warnings: undefined,
    startedAtMs: 1_700_000_000_000.5,
    durationMs: 1.25,
    mask: undefined,
  };
}

export function pathsOf({ entries }: JournalPage): string[] {
  return entries.map(({ request }) => request.path);
}

export function numberedPaths(from: number, to: number): string[] {
  return Array.from({ length: to - from }, (_, at) => `/${from + at}`);
}

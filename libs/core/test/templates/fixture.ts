import {
  type Escape,
  type FunctionLibrary,
  type Json,
  Lookup,
  member,
  type Scope,
  SeededRandom,
  type Site,
  TemplateEngine,
} from '@mockforge/core';

export const NOW = '2030-03-04T05:06:07.089Z';

/** Like a request's headers and query: any case, and empty text for a missing name. */
class Fields extends Lookup {
  constructor(private readonly fields: Record<string, string>) {
    super();
  }

  get(key: string): string {
    return member(this.fields, key.toLowerCase()) ?? '';
  }

  toJSON(): Record<string, unknown> {
    return this.fields;
  }
}

class Path extends Fields {
  override primitive(): string {
    return '/users/42';
  }
}

const BODY: Json = {
  name: 'Ada Lovelace',
  n: 5,
  active: false,
  big: 9007199254740993n,
  'first-name': 'Ada',
  user: { role: 'admin' },
  order: { amount: 1500 },
  tags: ['a', 'b'],
  items: [
    { id: 1, price: 5, parts: ['x', 'y'] },
    { id: 2, price: 20, parts: [] },
  ],
};

const headers = new Fields({
  authorization: 'Bearer t0k',
  'x-api-version': 'v2',
  'user-agent': 'App/1.0',
  'x-b3-1': 'z',
});

const VALUES: Record<string, unknown> = {
  request: {
    method: 'POST',
    path: new Path({ id: '42', filename: 'report.pdf' }),
    query: new Fields({ env: 'staging', limit: '10', type: 'posts', flag: 'true', big: '9007199254740993' }),
    header: headers,
    headers,
    body: BODY,
    ws: { message: 'VALID_7', lastMessage: 'NAME Grace' },
    user_id: '123',
  },
  chain: { login: { body: { data: [{ id: 'p1' }], users: [1, 2, 3] } }, 'get-user': { status: 200 } },
  response: (link: string, path: string) => `${link}:${path}`,
  resource_id: 'o-1',
  name: 'John Doe',
  _delay_ms: 250,
  _cache_hit: true,
  x: undefined,
};

const REQUEST_NAMES = Object.fromEntries(Object.keys(VALUES.request as object).map((name) => [name, true as const]));

export function siteWith(overrides: Partial<Site> = {}): Site {
  return {
    names: { ...Object.fromEntries(Object.keys(VALUES).map((name) => [name, true])), request: REQUEST_NAMES },
    files: {},
    place: (_, key) => `mock.yaml:${key ?? 'root'}`,
    ...overrides,
  };
}

/** `x` is the name for a value of the test's own. */
export function scopeWith(x?: unknown): Scope {
  const nowMs = Date.parse(NOW);
  return { random: new SeededRandom(1), nowMs, referenceMs: nowMs, value: (name) => (name === 'x' ? x : VALUES[name]) };
}

const plugin: FunctionLibrary = (name) => (name === 'employee_data' ? () => ({ id: 'E-1' }) : undefined);

export const engineWith = (expand: boolean | undefined): TemplateEngine =>
  new TemplateEngine({ expand, libraries: [plugin] });

export const strict = engineWith(true);

export function render(source: string, escape: Escape = 'none', x?: unknown): string {
  return strict.text(source, siteWith(), escape).render(scopeWith(x));
}

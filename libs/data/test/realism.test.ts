import { describe, expect, it } from 'vitest';
import { VOCABULARY } from '../src/meaning/vocabulary.js';
import { dateTime, integer, list, NOW_MS, object, record, ref, string, validValues } from './generating.js';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
const DAY_MS = 86_400_000;
const number = { type: 'number' };
const valuesOf = (name, schema) => validValues(record({ [name]: schema })).map((value) => value[name]);

describe('names', () => {
  it.each([
    ['id', UUID],
    ['customerID', UUID],
    ['contact_email', /^[a-z.]+@example\.\w+$/],
    ['avatar-url', /^https:.*\.jpg$/],
    ['PostalCode', /^\d{5}$/],
    ['currency', /^[A-Z]{3}$/],
    ['created_at', /^2026-06-15T/],
    ['dateOfBirth', /^(19|200)\d+-\d\d-\d\d$/],
    ['price', /^\d+(\.\d\d?)?$/],
  ])('shape the string %s', (name, expected) => {
    for (const value of valuesOf(name, string)) expect(value).toMatch(expected);
  });

  it.each([
    ['age', integer, 18, 80],
    ['latitude', number, -90, 90],
    ['release_year', integer, 2000, 2026],
    ['port', integer, 80, 9000],
    ['updatedAt', integer, NOW_MS / 1000 - 5, NOW_MS / 1000],
    ['created_at_ms', integer, NOW_MS - 5000, NOW_MS],
  ])('bound the number %s', (name, schema, min, max) => {
    expect(valuesOf(name, schema).filter((value) => value < min || value > max)).toEqual([]);
  });

  it('reach the items of a list through the plural', () => {
    for (const value of valuesOf('userIDs', list(string)).flat()) expect(value).toMatch(UUID);
  });

  it('let the schema, the path or the property say what `name` is', () => {
    const thing = record({ name: string });
    expect(VOCABULARY.petNames).toContain(validValues({ ...ref('NewPet'), $defs: { NewPet: thing } })[0].name);
    expect(VOCABULARY.cities).toContain(validValues(record({ data: list(thing) }), { name: 'cities' })[0].data[0].name);
    expect(valuesOf('attachments', list(thing))[0][0].name).toMatch(/\.\w{3,4}$/);
  });

  it('name a header', () => {
    expect(validValues(string, { name: 'X-Request-Id' })[0]).toMatch(UUID);
    expect(validValues(string, { name: 'Location' })[0]).toMatch(/^https:/);
  });
});

describe('a record', () => {
  const times = record({
    createdAt: dateTime,
    updatedAt: dateTime,
    start: dateTime,
    end: dateTime,
    expires_at: dateTime,
  });
  const parsed = (value) => Object.values(value).map(Date.parse);

  it('has an email and a username that fit its name', () => {
    for (const { name, email, username } of validValues(record({ email: string, name: string, username: string }))) {
      const words = name.toLowerCase().replace("'", '').split(' ');
      expect([email.split('@')[0], username]).toEqual([words.join('.'), words.join('_')]);
    }
  });

  it('is seconds old when it stands alone', () => {
    for (const [created, updated] of validValues(times).map(parsed)) {
      expect(created).toBeGreaterThan(NOW_MS - 5000);
      expect(updated).toBeLessThanOrEqual(NOW_MS);
    }
  });

  it('is up to some weeks old in a list, with its times in order', () => {
    const records = validValues(list(times)).flat().map(parsed);
    expect(Math.min(...records.map(([created]) => created))).toBeLessThan(NOW_MS - 14 * DAY_MS);
    for (const [created, updated, start, end, expires] of records)
      expect([created <= updated, updated <= NOW_MS, start < end, expires > NOW_MS]).toEqual([true, true, true, true]);
  });
});

describe('lists', () => {
  const page = record({
    meta: record({ total: { type: 'integer', example: 1 } }),
    users: list(record({ id: integer, tags: list(string) })),
  });

  it('have a useful length, different ids and a total that agrees', () => {
    for (const { meta, users } of validValues(page)) {
      expect(users.length).toBeGreaterThanOrEqual(5);
      expect(new Set(users.map(({ id }) => id)).size).toBe(users.length);
      expect(meta.total).toBe(users.length);
      for (const { tags } of users) expect(tags.length).toBeOneOf([1, 2, 3]);
    }
  });

  it('are no longer than the request asks, within the bounds of the schema', () => {
    expect(validValues(page, { listLength: 2 })[0].users).toHaveLength(2);
    expect(validValues(list(string), { listLength: 0 })[0]).toEqual([]);
    expect(validValues(list(string, { minItems: 3 }), { listLength: 1 })[0]).toHaveLength(3);
  });
});

describe('examples', () => {
  it('are used when they pass the whole schema, and else the default', () => {
    const schema = object({
      a: { type: 'string', example: 'kept' },
      b: {
        allOf: [
          { type: 'integer', example: 1 },
          { minimum: 7, maximum: 7 },
        ],
      },
      c: { type: 'string', example: 5, default: 'fallback' },
      d: list(integer, { example: [4, 2] }),
    });
    expect(validValues(schema)[0]).toEqual({ a: 'kept', b: 7, c: 'fallback', d: [4, 2] });
  });

  it('are skipped at the root, with a template, or with a write-only property', () => {
    const login = object({ password: { writeOnly: true } }, { example: { password: 'x' } });
    const [value] = validValues(
      object({ a: { type: 'string', example: '{{uuid}}' }, login }, { example: { a: 'root' } }),
    );
    expect(value).toEqual({ a: expect.not.stringMatching(/root|\{\{/), login: {} });
  });

  it('give the later items of a list ids of the same build', () => {
    const [items] = validValues(
      list(record({ id: { type: 'string', example: 'cus_0041' }, kind: { example: 'customer' } })),
    );
    expect(items.slice(0, 3)).toEqual(['cus_0041', 'cus_0042', 'cus_0043'].map((id) => ({ id, kind: 'customer' })));
  });
});

it('ends the paging of a list, as far as the schema allows', () => {
  const page = object({ totalPages: integer, lastPage: { type: 'boolean' }, nextCursor: string });
  const envelope = object(
    {
      page,
      sort: object({ by: string }),
      books: list(object({ next: string })),
      next: { type: 'string', nullable: true },
      previous: string,
    },
    { required: ['next', 'previous'] },
  );
  for (const value of validValues(envelope)) {
    expect(value.page).toEqual({ totalPages: 1, lastPage: true });
    expect(value).toMatchObject({ next: null, previous: expect.any(String) });
    expect(value.books[0]).toEqual({ next: expect.any(String) });
  }
});

it("does not give a record's id to the first of its children", () => {
  const values = validValues(record({ id: integer, children: list(record({ id: integer }), { minItems: 1 }) }));
  expect(values.filter(({ id, children }) => id === children[0].id)).toEqual([]);
});

it('goes by the word that a name is about', () => {
  const [value] = validValues(record({ placeOfBirth: string, dateOfBirth: string, yearFrom: integer, dateTo: string }));
  expect(value.placeOfBirth).toMatch(/^[A-Z]\D+$/);
  expect(value.dateOfBirth).toMatch(/^(19\d|200)\d-\d\d-\d\d$/);
  expect(value.yearFrom).toBeGreaterThan(2000);
  expect(value.dateTo).toMatch(/^2026-\d\d-\d\d$/);
});

describe('path parameters', () => {
  const at = (name, value, endsWithParameter = true) => ({ pathParameters: [[name, value]], endsWithParameter });

  it('become the id of the record, in an envelope too, in the type of the property', () => {
    const user = record({ id: { type: 'integer', example: 1 }, user_id: string, team: record({ id: integer }) });
    const [{ data }] = validValues(record({ data: user }), at('userId', '9007199254740993'));
    expect(data).toEqual({ id: 9007199254740993n, user_id: '9007199254740993', team: { id: expect.any(Number) } });
  });

  it('become the foreign key of the children, and not their id', () => {
    const [posts] = validValues(list(record({ id: integer, userId: integer })), at('userId', '5000', false));
    for (const post of posts) expect([post.userId, post.id === 5000]).toEqual([5000, false]);
  });

  it('go to the property of their own name when that is no id', () => {
    const [user] = validValues(record({ id: string, username: string }), at('username', 'ada'));
    expect(user).toEqual({ id: expect.stringMatching(UUID), username: 'ada' });
  });

  it('are passed over when they fail the schema', () => {
    expect(validValues(record({ id: { type: 'string', format: 'uuid' } }), at('id', '7'))[0].id).toMatch(UUID);
  });
});

import type { VbrQuery } from '@mockforge/client';
import { isObject, type JsonObject, messageOf, type MockRequest, Refusal, setMember } from '@mockforge/core';
import type { Database } from '../database.js';
import { quote } from '../rows/row.js';

export interface Outcome {
  readonly status: number;
  readonly value?: unknown;
}

/** What each method of a path does. */
export type Methods<Handler> = Readonly<Record<string, Handler>>;

export const ok = (value: unknown): Outcome => ({ status: 200, value });
export const created = (value: unknown): Outcome => ({ status: 201, value });
export const done = (): Outcome => ({ status: 204 });

/** @throws Refusal when the path does not take the method. */
export function handlerOf<Handler>(method: string, methods: Methods<Handler> = {}): Handler {
  const name = method === 'HEAD' ? 'GET' : method;
  if (Object.hasOwn(methods, name)) return methods[name] as Handler;
  const allowed = Object.keys(methods).join(', ');
  if (allowed === '')
    throw new Refusal('not_found', 'There is no such route under /vbr-api. GET /vbr-api lists the entities.');
  throw new Refusal('method_not_allowed', `That path takes ${allowed}.`, { headers: ['Allow', allowed] });
}

/** `where.` before a name makes it a field's even when it is `limit` or the like. */
export function queryOf(parameters: Iterable<readonly [string, readonly string[]]>): VbrQuery {
  const query: VbrQuery = {};
  const where: Record<string, string[]> = {};
  for (const [name, values] of parameters) {
    const text = values.at(-1) ?? '';
    if (name === 'limit' || name === 'offset') query[name] = /^\d+$/.test(text) ? Number(text) : NaN;
    else if (name === 'sort') query.sort = values.join();
    else if (name === 'order') query.order = text.toLowerCase() as 'asc';
    else setMember(where, name.replace(/^where\./, ''), [...values]);
  }
  return { ...query, where };
}

/** JSON, whatever its `Content-Type` says, or else a form. @throws Refusal */
export function bodyOf({ body }: MockRequest): JsonObject {
  let value = body.bytes.length === 0 ? {} : body.value;
  try {
    if (typeof value === 'string' || /^\s*[{[]/.test(body.text)) value = body.json();
  } catch (error) {
    throw new Refusal('malformed_request', `The body is not valid JSON: ${messageOf(error)}.`);
  }
  if (isObject(value)) return value;
  throw new Refusal('invalid_input', `The body must be a JSON object, not ${quote(value)}.`);
}

type RowHandler = (database: Database, segments: readonly string[], request: MockRequest) => Promise<Outcome>;

const queryIn = (request: MockRequest): VbrQuery =>
  queryOf([...request.rawQuery.keys()].map((name) => [name, request.query(name)]));

const update: RowHandler = (database, [entity = '', id = ''], request) =>
  database.update(entity, id, bodyOf(request)).then(ok);

const link: RowHandler = (database, [entity = '', id = '', relation = '', other = '']) =>
  database.link(entity, id, relation, other).then(done);

/** By the number of segments in `{entity}/{id}/{relation}/{other}`. */
const ROUTES: readonly Methods<RowHandler>[] = [
  { GET: (database) => database.inspect().then(({ entities }) => ok({ data: entities, total: entities.length })) },
  {
    GET: (database, [entity = ''], request) => database.list(entity, queryIn(request)).then(ok),
    POST: (database, [entity = ''], request) => database.create(entity, bodyOf(request)).then(created),
  },
  {
    GET: (database, [entity = '', id = '']) => database.get(entity, id).then(ok),
    PUT: update,
    PATCH: update,
    DELETE: (database, [entity = '', id = ''], request) =>
      database.delete(entity, id, { cascade: request.query('cascade')[0] === 'true' }).then(done),
  },
  {
    GET: (database, [entity = '', id = '', relation = ''], request) =>
      database.related(entity, id, relation, queryIn(request)).then(ok),
    POST: (database, [entity = '', id = '', relation = ''], request) =>
      database.createRelated(entity, id, relation, bodyOf(request)).then(created),
  },
  {
    PUT: link,
    POST: link,
    DELETE: (database, [entity = '', id = '', relation = '', other = '']) =>
      database.unlink(entity, id, relation, other).then(done),
  },
];

/** The rows under `/vbr-api`. `segments` are those after it. */
export function serveRows(database: Database, request: MockRequest, segments: readonly string[]): Promise<Outcome> {
  return handlerOf(request.method, ROUTES[segments.length])(database, segments, request);
}

import {
  addField,
  headerIn,
  inRecordedOrder,
  InputError,
  type Json,
  jsonEquals,
  type JsonObject,
  PathPattern,
  type RecordedResponse,
  type Recording,
  type RouteFormat,
} from '@mockforge/core';
import { asSent, keyOf } from '../replay/request-key.js';
import { bytesOf } from '../stored-body.js';
import { configTextOf } from './config-text.js';
import { literalHeader } from './literals.js';
import { bodyTest, literalPath, queryTests, repeatedQueryCondition } from './match.js';

export interface Conversion {
  readonly format: RouteFormat;
  /** A config file. */
  readonly content: string;
  readonly recordings: number;
  readonly routes: number;
  /** One for each request that no route can stand for. */
  readonly warnings: string[];
}

/** The recordings of equal requests, in recorded order. */
type Group = [Recording, ...Recording[]];

function responseOf(response: RecordedResponse): JsonObject {
  const { status, headers, body } = response;
  const spellings = new Map<string, string>();
  const fields = new Map<string, string[]>();
  for (let at = 0; at < headers.length; at += 2) {
    const [name = '', value = ''] = headers.slice(at, at + 2);
    if (!spellings.has(name.toLowerCase())) spellings.set(name.toLowerCase(), name);
    addField(fields, spellings.get(name.toLowerCase()) ?? name, literalHeader(value));
  }
  const written = [...fields].map(([name, values]): [string, Json] => [
    name,
    values.length > 1 ? values : values.join(),
  ]);
  const head = { status, ...(written.length > 0 && { headers: Object.fromEntries(written) }) };
  if (body === '') return head;
  // Base64 is never a template, whatever `response_template_expand` says.
  const isPlain =
    !response.body_encoding && !body.includes('{{') && headerIn(headers, 'content-encoding') === undefined;
  return isPlain ? { ...head, body } : { ...head, body_base64: bytesOf(response).toString('base64') };
}

/** @throws InputError when no route can have its path. */
function routeOf(group: Group, testsHost: boolean): JsonObject {
  const [{ id, request }] = group;
  const { source: path } = new PathPattern(literalPath(request.path), { wildcards: true });
  const headers = testsHost && request.origin !== undefined ? { Host: new URL(request.origin).host } : undefined;
  const tests = Object.entries({ query: queryTests(request), headers, body: bodyTest(request) });
  const match = tests.filter(([, test]) => test !== undefined);
  const responses = group.map(({ response }) => responseOf(response));
  // The last of a list repeats by itself.
  while (responses.length > 1 && jsonEquals(responses.at(-1), responses.at(-2))) responses.pop();
  return {
    id: `recorded-${id}`,
    method: request.method,
    path,
    match: match.length > 0 ? Object.fromEntries(match) : undefined,
    condition: repeatedQueryCondition(group.map((each) => each.request)),
    response: responses.length > 1 ? responses : responses[0],
  };
}

/**
 * A route also matches a request that has more than it asks for, and one for GET also answers HEAD. Between such
 * routes the first in the file wins, so at each path the more demanding go first.
 */
function byDemands([{ request: a }]: Group, [{ request: b }]: Group): number {
  const parameters = (search: string): number => search.split('&').filter(Boolean).length;
  if (a.path !== b.path) return a.path < b.path ? -1 : 1;
  return (
    Number(b.method === 'HEAD') - Number(a.method === 'HEAD') ||
    parameters(b.search) - parameters(a.search) ||
    b.body.length - a.body.length
  );
}

/** Routes that answer as replay does. @throws InputError when they are too much for one config file. */
export function convert(recordings: readonly Recording[], format: RouteFormat): Conversion {
  const groups = new Map<string, Recording[]>();
  for (const recording of recordings.toSorted(inRecordedOrder))
    addField(groups, keyOf(asSent(recording.request)), recording);
  // With one origin, the routes should also answer on the mock's own port.
  const testsHost = new Set(recordings.map(({ request }) => request.origin)).size > 1;
  const warnings: string[] = [];
  const routes = ([...groups.values()] as Group[]).sort(byDemands).flatMap((group) => {
    try {
      return [routeOf(group, testsHost)];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warnings.push(`The recording ${group[0].id} is left out. ${error.message}`);
      return [];
    }
  });
  const content = configTextOf({ routes }, format);
  return { format, content, recordings: recordings.length, routes: routes.length, warnings };
}

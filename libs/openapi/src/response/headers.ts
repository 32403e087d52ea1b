import {
  compileText,
  type Exchange,
  FRAMING_HEADERS,
  isObject,
  type Json,
  textOf,
  toHeaderValue,
  TOKEN,
} from '@mockforge/core';
import type { OperationEntry, ResponseHeader } from '../model/operation.js';
import type { Toolkit } from '../toolkit.js';
import { schemaExampleOf, valueOfExample } from './examples.js';
import { compileGeneration } from './generation.js';

/** A made-up value would misdescribe the body, or break the server's own CORS answer. */
const NEVER_MOCKED = /^(content-(type|encoding|range|md5|digest)|(repr-)?digest|access-control-.*)$/;

/** Clients parse these, so random words will not do. None makes a client cache an answer or ask for a further page. */
const WELL_FORMED = new Map([
  ['accept-ranges', 'none'],
  ['allow', 'GET, HEAD, OPTIONS'],
  ['cache-control', 'no-cache'],
  ['content-disposition', 'attachment; filename="download"'],
  ['link', '<https://example.com/docs>; rel="help"'],
  ['pragma', 'no-cache'],
  ['set-cookie', 'session=5c1e0a7b93d2; Path=/; HttpOnly'],
  ['strict-transport-security', 'max-age=0'],
  ['vary', 'Accept'],
  ['www-authenticate', 'Bearer realm="MockForge"'],
  ['x-content-type-options', 'nosniff'],
  ['x-frame-options', 'DENY'],
]);

/** One object, since the validator keeps what it compiles for each, and clients can ask for any number of variants. */
const ANY_TEXT = { type: 'string' };

/** OpenAPI's `simple` style. */
function headerText(value: Json): string {
  const items = isObject(value) ? Object.entries(value).flat() : [value].flat();
  return items.map(textOf).join();
}

function compileValue(
  { name, schema: raw, examples }: ResponseHeader,
  entry: OperationEntry,
  toolkit: Toolkit,
): (exchange: Exchange) => string {
  const schema = toolkit.responseSchemas.normalise(raw ?? ANY_TEXT);
  const example = examples[0] ?? schemaExampleOf(schema);
  if (example)
    return compileText(toolkit.templates, headerText(valueOfExample(example, true)), toolkit.siteOf(example), 'header');
  if (/^(date|expires|last-modified)$/i.test(name) && schema.format === undefined)
    return ({ referenceMs }) => new Date(referenceMs).toUTCString();
  const usual = WELL_FORMED.get(name.toLowerCase());
  if (usual !== undefined && (schema.faker ?? schema.default) === undefined && toolkit.validator.accepts(schema, usual))
    return () => usual;
  const generate = compileGeneration(schema, entry, toolkit, name);
  return (exchange) => headerText(generate(exchange));
}

/** Adds each declared header to a list, from its example or else from its schema. */
export function compileHeaders(
  declared: readonly ResponseHeader[],
  entry: OperationEntry,
  toolkit: Toolkit,
): (exchange: Exchange, list: string[]) => void {
  const headers = declared
    .filter(
      ({ name }) =>
        TOKEN.test(name) && !NEVER_MOCKED.test(name.toLowerCase()) && !FRAMING_HEADERS.has(name.toLowerCase()),
    )
    .map((header) => ({ name: header.name, value: compileValue(header, entry, toolkit) }));
  return (exchange, list) => {
    for (const { name, value } of headers) list.push(name, toHeaderValue(value(exchange)));
  };
}

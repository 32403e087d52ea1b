import {
  isObject,
  type Json,
  parseMediaType,
  type Schema,
  SEEDED_NOW_MS,
  SeededRandom,
  Shape,
  stringifyJson,
  tryParseJson,
} from '@mockforge/core';
import { childAt, pointerKeys } from './load/json-pointer.js';
import type { Content, Example } from './model/operation.js';
import type { OperationMock } from './operation-mock.js';
import { compileSecurityCheck } from './request/security.js';
import { compileExample, schemaExampleOf, valueOfExample } from './response/examples.js';
import { compileValues } from './response/generation.js';
import { compileHeaders } from './response/headers.js';
import { ragSettingOf } from './response/rag-setting.js';
import type { Toolkit } from './toolkit.js';

const VIOLATIONS_SHOWN = 3;

/** Compiles each response's headers and the examples that it can send, and reports the templates that fail. */
export function auditResponses({ entry, details }: OperationMock, toolkit: Toolkit): void {
  const attempt = (compile: () => unknown): void => {
    try {
      compile();
    } catch (error) {
      toolkit.document.report.absorb(error);
    }
  };
  for (const { headers, contents } of details.responses) {
    attempt(() => compileHeaders(headers, entry, toolkit));
    for (const { type, schema: raw, examples } of contents) {
      const schema = toolkit.responseSchemas.normalise(raw);
      for (const example of examples.length > 0 ? examples : [schemaExampleOf(schema)])
        if (example) attempt(() => compileExample(example, parseMediaType(type), Shape.of(schema), toolkit));
    }
  }
}

/** Whether the value at `pointer`, or one that encloses it, is a template, which may well pass once it is rendered. */
function isTemplated(value: Json | undefined, pointer: string): boolean {
  const at = pointerKeys(pointer).reduce((node, key) => (typeof node === 'object' ? childAt(node, key) : node), value);
  return stringifyJson(at).includes('{{') && !isObject(at);
}

function checkExample(example: Example, schema: Schema, toolkit: Toolkit, type = 'application/json'): void {
  const shape = Shape.of(schema);
  const written = valueOfExample(example, shape.allows('string'));
  const serialised = typeof written === 'string' && !shape.allows('string');
  // Such an example is already in its wire format, which only JSON lets us lay against the schema.
  if (serialised && parseMediaType(type).format !== 'json') return;
  const value = serialised && /^\s*[{[]/.test(written) ? (tryParseJson(written) ?? written) : written;
  const violations = toolkit.validator.violations(schema, value).filter(({ path }) => !isTemplated(value, path));
  if (violations.length === 0) return;
  const shown = violations
    .slice(0, VIOLATIONS_SHOWN)
    .map(({ path, message }) => `${path === '' ? 'it' : path} ${message}`);
  const more = violations.length > shown.length ? `, and ${violations.length - shown.length} more` : '';
  toolkit.document.warn(example.holder, example.key, `This example fails its own schema: ${shown.join('; ')}${more}.`);
}

function checkContent({ type, examples }: Content, schema: Schema, toolkit: Toolkit): void {
  for (const example of examples) checkExample(example, schema, toolkit, type);
}

export function auditOperation({ entry, details }: OperationMock, toolkit: Toolkit): void {
  const { requestSchemas, responseSchemas, document } = toolkit;
  compileSecurityCheck(entry.raw, document);
  ragSettingOf(entry, toolkit);
  for (const { schema: raw, examples } of details.parameters) {
    const schema = requestSchemas.normalise(raw);
    for (const example of examples) checkExample(example, schema, toolkit, 'text/plain');
  }
  for (const content of details.body?.contents ?? [])
    checkContent(content, requestSchemas.normalise(content.schema), toolkit);
  for (const content of details.responses.flatMap(({ contents }) => contents)) {
    const schema = responseSchemas.normalise(content.schema);
    checkContent(content, schema, toolkit);
    if (content.examples.length === 0)
      compileValues(schema, entry, toolkit)({ random: new SeededRandom(0), referenceMs: SEEDED_NOW_MS });
  }
}

/** Checks the examples that stand in the named schemas, and in the schemas written inside those. */
export function auditSchemas(toolkit: Toolkit): void {
  const { document, requestSchemas, responseSchemas, validator } = toolkit;
  const schemas = new Set(document.named().map(({ value }) => value));
  for (const raw of schemas) {
    if (!isObject(raw)) continue;
    const schema = responseSchemas.normalise(raw);
    // A named schema serves both directions, so its example need suit only one.
    if (raw.example !== undefined && !validator.accepts(requestSchemas.normalise(raw), raw.example)) {
      checkExample({ name: undefined, holder: raw, key: 'example' }, schema, toolkit);
    }
    const inner = [
      ...Object.values(isObject(raw.properties) ? raw.properties : {}),
      raw.items,
      raw.allOf,
      raw.oneOf,
      raw.anyOf,
    ];
    for (const each of inner.flat()) schemas.add(each ?? null);
  }
}

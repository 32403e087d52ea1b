import { isObject, type Json, type Schema, Shape, tryParseJson } from '@mockforge/core';
import { type Content, type OpenApiMock, type OperationMock, usualResponseOf } from '@mockforge/openapi';

/** A word of a path, or a parameter with its position among the path's parameters. */
export type Segment = { readonly word: string } | { readonly parameter: string; readonly position: number };

/** An operation, as far as inference looks at it. */
export interface Operation {
  readonly mock: OperationMock;
  readonly spec: string;
  readonly method: string;
  /** Such as `GET /users/{id}`. */
  readonly title: string;
  readonly segments: readonly Segment[];
  /** The names of the path's parameters, in order. */
  readonly parameterNames: readonly string[];
  readonly parameters: readonly { readonly name: string; readonly in: string; readonly schema: Schema }[];
  readonly request: Shape | undefined;
  /** Some documents list only an operation's errors. */
  readonly declaresSuccess: boolean;
  /** That of its success, unless it is the usual one. */
  readonly code: string | undefined;
  readonly response: Shape | undefined;
  readonly codes: readonly string[];
}

const MAX_EXAMPLE_DEPTH = 8;
/** These choose how to speak, and not what about. */
const OF_THE_PROTOCOL = /^(api[_-]?)?(v|ver|version|format|locale|lang|language)$/i;

/** An outline that any value of the same build passes. */
function schemaLike(value: Json | undefined, depth = 0): Schema {
  if (value === undefined || value === null || depth > MAX_EXAMPLE_DEPTH) return {};
  if (Array.isArray(value)) return { items: schemaLike(value[0], depth + 1) };
  if (!isObject(value)) return { examples: [value] };
  const members = Object.entries(value).map(([name, child]): [string, Schema] => [name, schemaLike(child, depth + 1)]);
  return { properties: Object.fromEntries(members) };
}

/** Where a document describes a body only by example, that stands in for its schema. */
function shapeOf(contents: readonly Content[], normalise: (raw: Json | undefined) => Schema): Shape | undefined {
  const content =
    contents.find(({ type }) => /[/+]json\b/i.test(type) && !/json-patch/i.test(type)) ??
    contents.find(({ schema }) => schema !== undefined) ??
    contents[0];
  if (!content) return undefined;
  const shape = Shape.of(normalise(content.schema));
  if (shape.properties.size > 0 || shape.first('items')) return shape;
  const [example] = content.examples;
  const written = example ? example.holder[example.key] : shape.first('examples')?.[0];
  const value = typeof written === 'string' ? tryParseJson(written) : written;
  return typeof value === 'object' && value !== null ? Shape.of(schemaLike(value)) : shape;
}

function segmentsOf(template: string, names: readonly string[]): Segment[] {
  const plain = template
    .replace(/\/+$/, '')
    .replace(/(\.(json|xml|\{\w+\})|(?<=\})\{\w+\})$/i, '')
    // OData writes an item as users({id}).
    .replace(/\('?(\{[^}]+\})'?\)/g, '/$1');
  return plain
    .split('/')
    .filter((word) => word !== '')
    .map((word, at, all) => {
      const parameter = /^\{([^{}]+)\}$/.exec(word)?.[1];
      const isWord = parameter === undefined || (OF_THE_PROTOCOL.test(parameter) && at < Math.min(2, all.length - 1));
      return isWord ? { word } : { parameter, position: names.lastIndexOf(parameter) };
    });
}

export function operationsOf(spec: OpenApiMock): Operation[] {
  const { requestSchemas, responseSchemas } = spec.toolkit;
  return spec.mocks.map((mock) => {
    const { method, path } = mock.entry;
    const { parameters, body, responses } = mock.details;
    const created = method === 'POST' ? responses.find(({ code }) => code === '201') : undefined;
    const success = created ?? usualResponseOf(responses);
    const declaresSuccess = !/^[45]/.test(success.code);
    const template = path.replace(/[?#].*/s, '');
    const parameterNames = [...template.matchAll(/\{([^{}]+)\}/g)].map(([, name = '']) => name);
    return {
      mock,
      spec: spec.name,
      method,
      title: `${method} ${path}`,
      segments: segmentsOf(template, parameterNames),
      parameterNames,
      parameters: parameters.map((each) => ({ ...each, schema: requestSchemas.normalise(each.schema) })),
      request: shapeOf(body?.contents ?? [], (raw) => requestSchemas.normalise(raw)),
      declaresSuccess,
      code: created?.code,
      response: shapeOf(declaresSuccess ? success.contents : [], (raw) => responseSchemas.normalise(raw)),
      codes: responses.map(({ code }) => code),
    };
  });
}

/** The same for two paths that differ only in the names of their parameters. */
export const outlineOf = (segments: readonly Segment[]): string =>
  segments.map((segment) => `/${'word' in segment ? segment.word : '{}'}`).join('');

/** The outline of a path that the config names. */
export const outlineOfPath = (path: string): string => path.replace(/\{[^{}]+\}/g, '{}').replace(/\/+$/, '');

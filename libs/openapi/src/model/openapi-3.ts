import { isObject, type Json, type JsonObject, parseMediaType, writtenText } from '@mockforge/core';
import type { ApiDocument } from '../load/api-document.js';
import { declaredParameters, declaredResponses, isLocation } from './declarations.js';
import type {
  Content,
  Example,
  OperationDetails,
  OperationEntry,
  Parameter,
  ParameterLocation,
  Serialisation,
} from './operation.js';

/** The specification says that parameters of these names are ignored. */
const RESERVED_HEADERS = new Set(['accept', 'content-type', 'authorization']);

function serialisationOf(raw: JsonObject, location: ParameterLocation): Serialisation {
  const named = location === 'query' || location === 'cookie';
  const allowed = named ? (['deepObject'] as const) : location === 'path' ? (['label', 'matrix'] as const) : [];
  const style = allowed.find((each) => each === raw.style) ?? (named ? 'form' : 'simple');
  const delimiter = raw.style === 'spaceDelimited' ? ' ' : raw.style === 'pipeDelimited' ? '|' : ',';
  return {
    style,
    delimiter,
    explode: typeof raw.explode === 'boolean' ? raw.explode : style === 'form' && delimiter === ',',
  };
}

const EXAMPLE_KEY = /^(summary|description|externalValue|x-.*)$/;

/** Authors often write data straight under `examples`, and then wonder why it is not served. */
function warnOfBareExamples(raw: JsonObject, document: ApiDocument): void {
  const isBare = (written: Json | undefined): boolean => {
    if (!isObject(written)) return true;
    const example = document.object(written) ?? {};
    return example.value === undefined && !Object.keys(example).every((key) => EXAMPLE_KEY.test(key));
  };
  if (Array.isArray(raw.examples) || Object.values(document.object(raw.examples) ?? {}).some(isBare)) {
    const fix = 'Write each as `name: { value: ... }`, or a single one under `example`.';
    document.warn(raw, 'examples', `An example with no \`value\` is left out. ${fix}`);
  }
}

function examplesOf(raw: JsonObject, document: ApiDocument): Example[] {
  warnOfBareExamples(raw, document);
  const named = document.entries(raw.examples).filter(([, example]) => example.value !== undefined);
  return [
    ...(raw.example === undefined ? [] : [{ name: undefined, holder: raw, key: 'example' }]),
    ...named.map(([name, holder]) => ({ name, holder, key: 'value' })),
  ];
}

function contentsOf(content: Json | undefined, document: ApiDocument): Content[] {
  return Object.entries(document.object(content) ?? {}).map(([type, value]) => {
    const media = document.object(value) ?? {};
    const encodings = document
      .entries(media.encoding)
      .map(
        ([name, raw]) =>
          [name, { ...serialisationOf(raw, 'query'), contentType: writtenText(raw, 'contentType') }] as const,
      );
    return { type, schema: media.schema, examples: examplesOf(media, document), encodings: new Map(encodings) };
  });
}

/** A parameter or a header has either a schema or one entry under `content`. */
function valueOf(raw: JsonObject, document: ApiDocument): Pick<Parameter, 'schema' | 'examples' | 'isJson'> {
  const [content] = contentsOf(raw.content, document);
  return {
    schema: raw.schema ?? content?.schema,
    examples: [...examplesOf(raw, document), ...(content?.examples ?? [])],
    isJson: content !== undefined && parseMediaType(content.type).format === 'json',
  };
}

export function readOpenApi3(entry: OperationEntry, document: ApiDocument): OperationDetails {
  const parameters = declaredParameters(entry, document).flatMap(({ name, location, raw }): Parameter[] => {
    if (!isLocation(location))
      document.warn(raw, 'in', 'This parameter is not checked: `in` is path, query, header or cookie.');
    if (!isLocation(location) || (location === 'header' && RESERVED_HEADERS.has(name.toLowerCase()))) return [];
    const flags = { required: raw.required === true, allowEmpty: raw.allowEmptyValue === true };
    return [{ name, in: location, ...flags, ...serialisationOf(raw, location), ...valueOf(raw, document) }];
  });
  const body = document.object(entry.raw.requestBody);
  return {
    parameters,
    body: body && { required: body.required === true, contents: contentsOf(body.content, document) },
    responses: declaredResponses(entry, document).map(([code, raw]) => ({
      code,
      headers: document.entries(raw.headers).map(([name, header]) => ({ name, ...valueOf(header, document) })),
      contents: contentsOf(raw.content, document),
    })),
  };
}

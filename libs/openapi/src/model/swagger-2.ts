import { isObject, type JsonObject, parseMediaType } from '@mockforge/core';
import type { ApiDocument } from '../load/api-document.js';
import { type DeclaredParameter, declaredParameters, declaredResponses, isLocation } from './declarations.js';
import type { Content, Example, OperationDetails, OperationEntry, Parameter, Serialisation } from './operation.js';

const FORM_TYPES = ['application/x-www-form-urlencoded', 'multipart/form-data'];

function serialisationOf({ location, raw: { collectionFormat: format } }: DeclaredParameter): Serialisation {
  return {
    style: location === 'path' || location === 'header' ? 'simple' : 'form',
    explode: format === 'multi',
    delimiter: format === 'ssv' ? ' ' : format === 'pipes' ? '|' : format === 'tsv' ? '\t' : ',',
  };
}

function mediaTypesOf(key: 'consumes' | 'produces', { raw }: OperationEntry, document: ApiDocument): string[] {
  return [raw[key] ?? document.root[key] ?? []].flat().filter((type) => typeof type === 'string');
}

function bodyOf(declared: readonly DeclaredParameter[], consumes: readonly string[]): OperationDetails['body'] {
  const whole = declared.find(({ location }) => location === 'body')?.raw;
  const fields = declared.filter(({ location }) => location === 'formData');
  if (whole) {
    const types = consumes.length > 0 ? consumes : ['application/json'];
    const contents = types.map((type): Content => ({ type, schema: whole.schema, examples: [], encodings: new Map() }));
    return { required: whole.required === true, contents };
  }
  if (fields.length === 0) return undefined;
  const required = fields.filter(({ raw }) => raw.required === true).map(({ name }) => name);
  const schema = {
    type: 'object',
    required,
    properties: Object.fromEntries(fields.map(({ name, raw }) => [name, raw])),
  };
  const encodings = new Map(fields.map((field) => [field.name, serialisationOf(field)]));
  const types = consumes.filter((type) => FORM_TYPES.includes(parseMediaType(type).essence));
  return {
    required: required.length > 0,
    contents: (types.length > 0 ? types : FORM_TYPES).map((type) => ({ type, schema, examples: [], encodings })),
  };
}

function contentsOf({ schema, examples }: JsonObject, produces: readonly string[]): Content[] {
  const holder = isObject(examples) ? examples : {};
  const exampleTypes = Object.keys(holder).filter((type) => type.includes('/'));
  const essence = (type: string): string => parseMediaType(type).essence;
  const declared = schema === undefined ? [] : produces.length > 0 ? produces : ['application/json'];
  const types = [...declared, ...exampleTypes.filter((type) => !declared.map(essence).includes(essence(type)))];
  return types.map((type) => ({
    type,
    schema,
    examples: exampleTypes
      .filter((key) => essence(key) === essence(type))
      .map((key): Example => ({ name: undefined, holder, key })),
    encodings: new Map(),
  }));
}

/** In Swagger 2 a parameter or a header is its own schema. */
export function readSwagger2(entry: OperationEntry, document: ApiDocument): OperationDetails {
  const declared = declaredParameters(entry, document);
  const produces = mediaTypesOf('produces', entry, document);
  return {
    parameters: declared.flatMap((parameter): Parameter[] => {
      const { name, location, raw } = parameter;
      if (!isLocation(location)) return [];
      const flags = { required: raw.required === true, allowEmpty: raw.allowEmptyValue === true, isJson: false };
      return [{ name, in: location, ...flags, ...serialisationOf(parameter), schema: raw.schema ?? raw, examples: [] }];
    }),
    body: bodyOf(declared, mediaTypesOf('consumes', entry, document)),
    responses: declaredResponses(entry, document).map(([code, raw]) => ({
      code,
      headers: document.entries(raw.headers).map(([name, schema]) => ({ name, schema, examples: [] })),
      contents: contentsOf(raw, produces),
    })),
  };
}

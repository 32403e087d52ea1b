import { type JsonObject, writtenText } from '@mockforge/core';
import type { ApiDocument } from '../load/api-document.js';
import type { OperationEntry, ParameterLocation } from './operation.js';

export interface DeclaredParameter {
  readonly name: string;
  readonly location: string;
  readonly raw: JsonObject;
}

export const isLocation = (location: string): location is ParameterLocation =>
  ['path', 'query', 'header', 'cookie'].includes(location);

/** The path's parameters and the operation's own, which replace those of the same name. */
export function declaredParameters({ raw, pathItem }: OperationEntry, document: ApiDocument): DeclaredParameter[] {
  const found = new Map<string, DeclaredParameter>();
  for (const list of [pathItem.parameters, raw.parameters]) {
    for (const [index, item] of (Array.isArray(list) ? list : []).entries()) {
      const parameter = document.object(item);
      if (!parameter) continue;
      const [name, location] = [writtenText(parameter, 'name'), writtenText(parameter, 'in')];
      if (name === undefined || location === undefined) {
        document.warn(list as object, index, 'This parameter is not checked: it needs both `name` and `in`.');
      } else
        found.set(`${location} ${location === 'header' ? name.toLowerCase() : name}`, {
          name,
          location,
          raw: parameter,
        });
    }
  }
  return [...found.values()];
}

/** The responses by code in upper case. One that is not an object, such as a bare `200:`, is a response with nothing in it. */
export function declaredResponses({ raw }: OperationEntry, document: ApiDocument): [code: string, raw: JsonObject][] {
  return Object.entries(document.object(raw.responses) ?? {})
    .filter(([code]) => /^([1-5](\d\d|XX)|default)$/i.test(code))
    .map(([code, response]) => [code.toUpperCase(), document.object(response) ?? {}]);
}

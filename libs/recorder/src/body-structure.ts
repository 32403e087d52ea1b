import { type Body, type Json, tryParseJson } from '@mockforge/core';

export type Structure =
  | { readonly kind: 'json'; readonly value: Json }
  | { readonly kind: 'multipart'; readonly delimiter: string }
  | { readonly kind: 'form' | 'other' };

/** How a request's body is to be read. As for a route, JSON is JSON whatever its type says: `curl -d` calls it a form. */
export function structureOf(body: Body): Structure {
  const { format, parameters } = body.type;
  const boundary = parameters.get('boundary');
  if (format === 'multipart' && boundary) return { kind: 'multipart', delimiter: `--${boundary}` };
  const value = /^\s*[{[]/.test(body.text) ? tryParseJson(body.text) : undefined;
  if (value !== undefined) return { kind: 'json', value };
  return { kind: format === 'form' && !/^\s*[{[<]/.test(body.text) ? 'form' : 'other' };
}

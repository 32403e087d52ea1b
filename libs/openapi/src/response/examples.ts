import {
  compileText,
  escapeFor,
  type Json,
  type MediaType,
  type RenderText,
  type Schema,
  type Shape,
  sniffsAsJson,
  spellingOf,
  tryParseJson,
} from '@mockforge/core';
import type { Example } from '../model/operation.js';
import type { Toolkit } from '../toolkit.js';
import { serialiserFor } from './serialise.js';

/** The example of the schema as a whole: its own, or that of the schema that it merely refers to. */
export function schemaExampleOf(schema: Schema): Example | undefined {
  const seen = new Set<Schema>();
  for (let at: Schema | undefined = schema; at && !seen.has(at);) {
    seen.add(at);
    if (at.examples) return { name: undefined, holder: { example: at.examples[0] }, key: 'example' };
    at = at.properties ? undefined : (at.link?.() ?? (at.allOf?.length === 1 ? at.allOf[0] : undefined));
  }
  return undefined;
}

/** An unquoted YAML number is text as it was written, where text is wanted. */
export function valueOfExample({ holder, key }: Example, asText: boolean): Json {
  return (asText ? spellingOf(holder, key) : undefined) ?? holder[key] ?? null;
}

const isJsonStructure = (text: string): boolean => /^\s*[{[]/.test(text) && tryParseJson(text) !== undefined;

/** Renders an example, with its templates, as a body of `type`. */
export function compileExample(example: Example, type: MediaType, shape: Shape, toolkit: Toolkit): RenderText {
  const { templates } = toolkit;
  const site = toolkit.siteOf(example);
  const written = valueOfExample(example, type.format !== 'json' || shape.allows('string'));
  if (typeof written === 'string' && type.format !== 'json' && (type.format !== 'xml' || written.includes('<'))) {
    return compileText(templates, written, site, escapeFor(type));
  }
  const template = templates.structured(written, site, (path) => {
    const { types } = path.reduce<Shape>((at, key) => at.child(key), shape);
    return types.length > 0 ? types : undefined;
  });
  const serialise = serialiserFor(type, shape);
  let render: RenderText =
    type.format === 'json' ? (scope) => template.json(scope) : (scope) => serialise(template.value(scope));
  if (typeof written === 'string' && type.format === 'json' && sniffsAsJson(written)) {
    const [asDocument, asString] = [compileText(templates, written, site, 'json'), render];
    render = (scope) => {
      const text = asDocument(scope);
      return isJsonStructure(text) ? text : asString(scope);
    };
  }
  let fixed: string | undefined;
  return template.constant ? (scope) => (fixed ??= render(scope)) : render;
}

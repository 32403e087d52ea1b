import type { DescField } from '@bufbuild/protobuf';
import type { Json, Scope, Site, TemplateEngine } from '@mockforge/core';
import { conform, parsedIfText, schemaTypesOf } from './conversions.js';
import { type Element, mapElements } from './fields.js';

/** Gives ProtoJSON, or null for no value. */
export type Render = (scope: Scope) => Json;

/** ProtoJSON that needs no scope, or a function that builds it. */
export type Part = Json | Render;

export const isConstant = (part: Part): part is Json => typeof part !== 'function';
export const valueOf = (part: Part, scope: Scope): Json => (isConstant(part) ? part : part(scope));

function compile(templates: TemplateEngine, element: Element, written: Json, site: Site): Part {
  const template = templates.structured(written, site, (path) =>
    path.length === 0 ? schemaTypesOf(element) : undefined,
  );
  // A constant one reads nothing from its scope. It differs from what was written by its escapes.
  return template.constant ? template.value(undefined as never) : (scope) => template.value(scope);
}

/** A template for one element. */
export function compileElement(templates: TemplateEngine, element: Element, written: Json, site: Site): Part {
  const part = compile(templates, element, written, site);
  return isConstant(part) ? part : (scope) => conform(element, part(scope));
}

/** A template for a whole field. Where that is a list, one value stands for a list of one. */
export function compileField(templates: TemplateEngine, field: DescField, written: Json, site: Site): Part {
  if (field.fieldKind !== 'list' && field.fieldKind !== 'map') return compileElement(templates, field, written, site);
  const part = compile(templates, field, written, site);
  if (isConstant(part)) return part;
  return (scope) => {
    const value = part(scope);
    if (value === null || value === '') return null;
    const parsed = parsedIfText(value);
    const whole = field.fieldKind === 'map' || Array.isArray(parsed) ? parsed : [value];
    return mapElements(field, whole, (item) => conform(field, item));
  };
}

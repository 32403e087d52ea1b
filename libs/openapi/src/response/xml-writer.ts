import { isObject, type Json, type Shape, textOf, type XmlHints } from '@mockforge/core';

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\r': '&#13;',
};
const NOT_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

const escape = (value: Json): string =>
  textOf(value)
    .replace(NOT_XML, '')
    .replace(/[&<>"\r]/g, (character) => ENTITIES[character] ?? '');
/** A parser reads a plain tab or line break in an attribute as a space (XML 1.0, section 3.3.3). */
const escapeAttribute = (value: Json): string => escape(value).replaceAll('\t', '&#9;').replaceAll('\n', '&#10;');
const toName = (text: string): string => text.replace(/[^\p{L}\d_.-]/gu, '_').replace(/^(?![\p{L}_])/u, '_');

/** The qualified name, and the attribute that declares its namespace. */
function nameOf(fallback: string, hints: XmlHints | undefined): [name: string, declaration: string] {
  // Authors also write the prefix in the name, as in `xml:lang`.
  const [, written = hints?.prefix, local = hints?.name] = /^([^:]+):(.+)$/.exec(hints?.name ?? '') ?? [];
  const prefix = written === undefined ? undefined : toName(written);
  const name = toName(local ?? fallback);
  const declaration =
    hints?.namespace === undefined
      ? ''
      : ` xmlns${prefix === undefined ? '' : `:${prefix}`}="${escape(hints.namespace)}"`;
  return [prefix === undefined ? name : `${prefix}:${name}`, declaration];
}

function writeItems(items: readonly Json[], fallback: string, shape: Shape): string {
  return items.map((item, index) => writeElement(item, fallback, shape.child(index))).join('');
}

function writeElement(value: Json, fallback: string, shape: Shape, itemName?: string): string {
  const hints = shape.first('xml');
  const [name, declaration] = nameOf(fallback, hints);
  const declarations = new Set([declaration]);
  let attributes = '';
  let content = '';
  if (Array.isArray(value)) content = writeItems(value, itemName ?? hints?.name ?? fallback, shape);
  else if (!isObject(value)) content = escape(value);
  for (const [key, child] of Object.entries(isObject(value) ? value : {})) {
    if (child === undefined || child === null) continue;
    const childShape = shape.child(key);
    const childHints = childShape.first('xml');
    if (childHints?.attribute) {
      const [attribute, namespace] = nameOf(key, childHints);
      if (attribute.includes(':')) declarations.add(namespace);
      attributes += ` ${attribute}="${escapeAttribute(child)}"`;
    } else
      content +=
        Array.isArray(child) && !childHints?.wrapped
          ? writeItems(child, key, childShape)
          : writeElement(child, key, childShape);
  }
  return `<${name}${[...declarations].join('')}${attributes}>${content}</${name}>`;
}

/** `value` as an XML document, following the schema's `xml` hints. */
export function writeXml(value: Json, shape: Shape): string {
  const root = shape.first('linkName') ?? (Array.isArray(value) ? 'items' : 'response');
  return `<?xml version="1.0" encoding="UTF-8"?>\n${writeElement(value, root, shape, shape.child(0).first('linkName') ?? 'item')}`;
}

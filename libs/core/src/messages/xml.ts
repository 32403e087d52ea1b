import { parseXml as parse, XmlElement as ParsedElement, XmlText } from '@rgrove/parse-xml';
import { messageOf } from '../errors/index.js';
import { type Json, type JsonObject, MAX_DEPTH, setMember } from '../json/index.js';
import { addField } from './url-encoding.js';

/** An element, with every name stripped of its namespace prefix. */
export interface XmlElement {
  readonly name: string;
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: ReadonlyMap<string, readonly XmlElement[]>;
  readonly text: string;
}

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

function convert(element: ParsedElement, depth: number): XmlElement {
  if (depth > MAX_DEPTH) throw new RangeError();
  const children = new Map<string, XmlElement[]>();
  let text = '';
  for (const child of element.children) {
    if (child instanceof ParsedElement) addField(children, localName(child.name), convert(child, depth + 1));
    else if (child instanceof XmlText) text += child.text;
  }
  const attributes = Object.entries(element.attributes).filter(([name]) => !/^(xmlns|xsi)(:|$)/.test(name));
  return {
    name: localName(element.name),
    attributes: new Map(attributes.map(([name, value]) => [localName(name), value])),
    children,
    text: children.size > 0 ? text.trim() : text,
  };
}

/** Entities of the document's own are never expanded. @throws SyntaxError */
export function parseXml(text: string): XmlElement {
  try {
    return convert(parse(text).root as ParsedElement, 1);
  } catch (error) {
    const cause =
      error instanceof RangeError ? `Elements are nested more than ${MAX_DEPTH} levels deep` : messageOf(error);
    throw new SyntaxError(cause.split('\n')[0], { cause: error });
  }
}

/** An element's content with no schema to go by: attributes and children by name, repeated children as a list. */
export function xmlToJson({ attributes, children, text }: XmlElement): Json {
  if (attributes.size === 0 && children.size === 0) return text;
  const object: JsonObject = text.trim() === '' ? {} : { '#text': text };
  for (const [name, value] of attributes) setMember(object, name, value);
  for (const [name, elements] of children) {
    const values = elements.map(xmlToJson);
    setMember(object, name, values.length > 1 ? values : values[0]);
  }
  return object;
}

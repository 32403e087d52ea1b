import {
  type Body,
  decodeFormText,
  type Fields,
  type JsonObject,
  parseMediaType,
  pointerStep,
  rangeCloseness,
  type SchemaValidator,
  setMember,
  type Shape,
  splitPairs,
} from '@mockforge/core';
import type { Content, Serialisation } from '../model/operation.js';
import { bracketKeys, coerce, setDeep } from './coerce.js';
import { bestReading, type RequestFault } from './request-fault.js';
import { type Decode, readNamed } from './styles.js';

const EXPLODED_FORM: Serialisation = { style: 'form', explode: true, delimiter: ',' };

/** A form's fields as the object that its schema describes. Each declared property is read as a query parameter is. */
function readFields(
  fields: Fields,
  decode: Decode,
  { encodings }: Content,
  shape: Shape,
  validator: SchemaValidator,
): JsonObject {
  const { properties } = shape;
  const declared = (key: string): boolean => properties.has(key) || properties.has(bracketKeys(key)[0] ?? key);
  const object: JsonObject = {};
  const spread = new Set<string>();
  for (const [name, child] of properties) {
    const own =
      child.allows('object') && !fields.has(name)
        ? new Map([...fields].filter(([key]) => !properties.has(key)))
        : fields;
    const readings = readNamed(
      own,
      name,
      encodings.get(name) ?? EXPLODED_FORM,
      child,
      decode,
      (key) => !encodings.has(name) || declared(key),
    );
    if (!readings) continue;
    const { value } = bestReading(readings, child.facets[0] ?? {}, child, validator);
    setMember(object, name, value);
    if (own !== fields) for (const key of Object.keys(value ?? {})) spread.add(key);
  }
  const others: JsonObject = {};
  for (const [key, values] of fields)
    if (!declared(key) && !spread.has(key)) setDeep(others, bracketKeys(key), values.map(decode));
  return { ...(Object.keys(others).length > 0 && (coerce(others, shape, false) as JsonObject)), ...object };
}

export function readUrlEncoded(body: Body, content: Content, shape: Shape, validator: SchemaValidator): JsonObject {
  return readFields(splitPairs(body.text), decodeFormText, content, shape, validator);
}

/** Adds to `faults` each file whose type its `encoding` does not allow. @throws SyntaxError */
export function readMultipart(
  body: Body,
  content: Content,
  shape: Shape,
  validator: SchemaValidator,
  faults: RequestFault[],
): JsonObject {
  const fields = new Map<string, string[]>();
  for (const [name, parts] of body.parts()) {
    const allowed = content.encodings.get(name)?.contentType;
    const texts = parts.map(({ body: part, filename }) => {
      const { essence, format } = part.type;
      const fits = (range: string): boolean => rangeCloseness(parseMediaType(range).essence, essence) > 0;
      // Clients call any file that they do not recognise an octet stream.
      const typed = filename !== undefined && essence !== '' && essence !== 'application/octet-stream';
      if (typed && allowed?.split(',').some(fits) === false)
        faults.push({ in: 'body', path: pointerStep(name), message: `must be ${allowed}, not ${essence}` });
      if (format === 'json') return part.text.trim();
      // One character a byte, so that a file's length limits count bytes.
      return filename === undefined ? part.text : part.bytes.toString('latin1');
    });
    fields.set(name, texts);
  }
  return readFields(fields, (text) => text, content, shape, validator);
}

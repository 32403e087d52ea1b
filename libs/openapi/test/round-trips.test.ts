import { decodeFormText, decodePercent, parseXml, SchemaValidator, Shape, splitPairs } from '@mockforge/core';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { bestReading } from '../src/request/request-fault.js';
import { readNamed, readPathValue } from '../src/request/styles.js';
import { readXmlElement } from '../src/request/xml-body.js';
import { writeXml } from '../src/response/xml-writer.js';

const validator = new SchemaValidator();
const typed = (readings, schema) => bestReading(readings, schema, Shape.of(schema), validator).value;

/** A kind is a schema with the values that pass it. */
const scalarKinds = (text) =>
  fc.constantFrom(
    { schema: { type: ['string'] }, values: text },
    { schema: { type: ['integer'] }, values: fc.oneof(fc.integer(), fc.bigInt({ min: 2n ** 53n, max: 2n ** 64n })) },
    { schema: { type: ['boolean'] }, values: fc.boolean() },
  );
const listOf = ({ schema, values }, xml?) => ({
  schema: { type: ['array'], items: schema, xml },
  values: fc.array(values, { minLength: 1, maxLength: 3 }),
});
const objectOf = (kinds) => {
  const pick = (part) => Object.fromEntries(kinds.map((kind, index) => [`m${index}`, kind[part]]));
  return { schema: { type: ['object'], properties: pick('schema') }, values: fc.record(pick('values')) };
};
const samplesOf = (kinds) => kinds.chain(({ schema, values }) => values.map((value) => ({ schema, value })));

/** The model: a client that writes `p` as RFC 6570 and the table of styles in OpenAPI say. */
function write(value, { style, explode, delimiter }) {
  const encode = (item) => encodeURIComponent(item).replaceAll('.', '%2E');
  const isRecord = typeof value === 'object' && !Array.isArray(value);
  const pairs = isRecord ? Object.entries(value) : [value].flat().map((item) => ['p', item]);
  if (style === 'deepObject') return pairs.map(([key, item]) => `p[${key}]=${encode(item)}`).join('&');
  const named = style === 'form' || style === 'matrix';
  const prefix = { label: '.', matrix: ';' }[style] ?? '';
  if (!explode) {
    const items = isRecord ? pairs.flat() : [value].flat();
    return prefix + (named ? 'p=' : '') + items.map(encode).join(delimiter === ' ' ? '%20' : delimiter);
  }
  const items = pairs.map(([key, item]) => (named || isRecord ? `${key}=` : '') + encode(item));
  return prefix + items.join(style === 'form' ? '&' : prefix || ',');
}

it.each([
  ...['simple', 'label', 'matrix', 'form'].flatMap((style) =>
    [false, true].map((explode) => ({ style, explode, delimiter: ',' })),
  ),
  { style: 'form', explode: false, delimiter: '|' },
  { style: 'form', explode: false, delimiter: ' ' },
  { style: 'deepObject', explode: true, delimiter: ',' },
])('reads a parameter that was written as %j', (serialisation) => {
  const { style, delimiter } = serialisation;
  // No encoding tells a space in an item from the one between items.
  const text = fc.string({ minLength: 1 }).filter((each) => delimiter !== ' ' || !each.includes(' '));
  const scalar = scalarKinds(text);
  const record = fc.array(scalar, { minLength: 1, maxLength: 3 }).map(objectOf);
  const kinds = style === 'deepObject' ? record : fc.oneof(scalar, scalar.map(listOf), record);
  fc.assert(
    fc.property(samplesOf(kinds), ({ schema, value }) => {
      const [sent, shape] = [write(value, serialisation), Shape.of(schema)];
      const readings =
        style === 'form' || style === 'deepObject'
          ? readNamed(splitPairs(sent), 'p', serialisation, shape, decodeFormText, () => false)
          : readPathValue(sent, 'p', serialisation, shape, decodePercent);
      expect(typed(readings, schema)).toEqual(value);
    }),
    { numRuns: 60 },
  );
});

it('reads the XML that it writes, whatever the hints', () => {
  const scalar = scalarKinds(fc.string({ unit: fc.constantFrom(...'a <>&"\'\n\r\té😀', ']]>') }));
  const hinted = (kinds, hints) =>
    fc.tuple(kinds, hints).map(([kind, xml]) => ({ ...kind, schema: { ...kind.schema, xml } }));
  const namespace = fc.constantFrom({}, { namespace: 'urn:a' }, { namespace: 'urn:b', prefix: 'b' });
  const { record } = fc.letrec((tie) => ({
    element: hinted(fc.oneof({ maxDepth: 2 }, scalar, tie('record')), namespace),
    list: fc.tuple(tie('element'), fc.boolean()).map(([kind, wrapped]) => listOf(kind, { wrapped })),
    table: scalar.map((kind) => listOf(listOf(kind, { wrapped: true }), { wrapped: true })),
    attribute: hinted(scalar, fc.constant({ attribute: true })),
    record: fc
      .array(fc.oneof(tie('element'), tie('list'), tie('table'), tie('attribute')), { minLength: 1, maxLength: 3 })
      .map(objectOf),
  }));
  fc.assert(
    fc.property(samplesOf(fc.oneof(record, record.map(listOf))), ({ schema, value }) => {
      const shape = Shape.of(schema);
      expect(typed([readXmlElement(parseXml(writeXml(value, shape)), shape)], schema)).toEqual(value);
    }),
  );
});

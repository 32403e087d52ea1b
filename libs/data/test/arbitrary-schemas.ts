import fc from 'fast-check';

const name = fc.constantFrom('id', 'name', 'data', 'total', 'a', 'b');
const small = fc.nat(3);

/** An object with a random subset of the given keywords. */
const someOf = (keywords) => fc.record(keywords, { requiredKeys: [], noNullPrototype: true });
const mapValues = (object, map) => Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value)]));

const { value: witness } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(
      fc.constantFrom(null, true, false),
      fc.integer({ min: -999, max: 999 }),
      fc.integer({ min: -999, max: 999 }).map((n) => n / 4),
      fc.stringMatching(/^[a-zA-Z0-9]{0,12}$/),
    ),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(name, tie('value'), { maxKeys: 4, noNullPrototype: true }),
  ),
}));

function typeOf(value) {
  if (value === null) return 'null';
  return Array.isArray(value) ? 'array' : Number.isInteger(value) ? 'integer' : typeof value;
}

function keywordsFor(value, depth) {
  const atMost = (n) => small.map((slack) => Math.max(0, n - slack));
  const atLeast = (n) => small.map((slack) => n + slack);
  if (typeof value === 'number') {
    const steps = [0.05, 0.25, 1, 2, 3].filter((step) => (value * 100) % (step * 100) === 0);
    return {
      minimum: small.map((slack) => value - slack),
      exclusiveMaximum: small.map((slack) => value + slack + 0.125),
      multipleOf: fc.constantFrom(...steps),
    };
  }
  if (typeof value === 'string') {
    const patterns = [`^${value.slice(0, 2)}`, `${value.slice(-2)}$`, `^\\w{${value.length}}$`, '^[a-zA-Z\\d]*$'];
    return { minLength: atMost(value.length), maxLength: atLeast(value.length), pattern: fc.constantFrom(...patterns) };
  }
  if (value === null || typeof value === 'boolean') return {};
  const children = Object.values(value);
  const child = (item) => passing(item, depth);
  const anyChild =
    children.length > 0 ? fc.tuple(...children.map(child)).map((anyOf) => ({ anyOf })) : fc.constant(false);
  if (Array.isArray(value)) {
    return {
      minItems: atMost(value.length),
      maxItems: atLeast(value.length),
      prefixItems: fc.tuple(...value.slice(0, 2).map(child)),
      items: anyChild,
      uniqueItems: fc.constant(new Set(value.map(typeOf)).size === value.length),
      ...(value.length > 0 && { contains: child(value.at(-1)) }),
    };
  }
  return {
    minProperties: atMost(children.length),
    maxProperties: atLeast(children.length),
    required: fc.subarray(Object.keys(value)),
    properties: fc.record(mapValues(value, child), { noNullPrototype: true }),
    additionalProperties: anyChild,
  };
}

/** Schemas that `value` fails. */
function failing(value) {
  const types = ['string', 'boolean', 'array', 'object'].filter((type) => type !== typeOf(value));
  const ways = types.map((type) => ({ type }));
  if (typeof value === 'number') ways.push({ minimum: value + 1 }, { exclusiveMaximum: value });
  if (typeof value === 'string') ways.push({ minLength: value.length + 1 });
  if (Array.isArray(value)) ways.push({ minItems: value.length + 1 });
  if (typeOf(value) === 'object') ways.push({ required: ['other'] });
  return fc.constantFrom(...ways);
}

/** Schemas that `value` passes, with up to `depth` levels of composition. */
function passing(value, depth) {
  const plain = someOf({ type: fc.constant(typeOf(value)), ...keywordsFor(value, Math.max(0, depth - 1)) });
  if (depth === 0) return plain;
  const yes = fc.constant(null).chain(() => passing(value, depth - 1));
  const no = failing(value);
  const composed = fc.oneof(
    fc.constant({}),
    fc.record({ allOf: fc.tuple(yes, yes) }),
    fc.record({ anyOf: fc.tuple(no, yes) }),
    fc.record({ oneOf: fc.tuple(no, yes, no) }),
    fc.record({ not: no }),
    fc.record({ if: yes, then: yes, else: no }),
    fc.record({ if: no, then: no, else: yes }),
  );
  return fc.tuple(plain, composed).map(([own, parts]) => ({ ...own, ...parts }));
}

/** Built around a random value, which proves that the schema can be satisfied. */
export const satisfiableSchema = witness.chain((value) => passing(value, 2));

const each = (keywords, arbitrary) => Object.fromEntries(keywords.split(' ').map((key) => [key, arbitrary]));

const { schema } = fc.letrec((tie) => {
  const child = tie('schema');
  // Only a member may be a reference: JSON Schema gives no meaning to a schema that includes itself for the same value.
  const member = fc.oneof(child, fc.constantFrom({ $ref: '#/$defs/A' }, { $ref: '#/$defs/B' }));
  const children = fc.array(child, { minLength: 1, maxLength: 3 });
  const count = fc.constantFrom(0, 1, 2, 5, 1e9);
  const keyword = fc.oneof(
    ...Object.entries({
      type: fc.constantFrom('object', 'array', 'string', 'integer', 'number', 'null'),
      enum: fc.array(witness, { maxLength: 3 }),
      example: witness,
      nullable: fc.constant(true),
      uniqueItems: fc.constant(true),
      format: fc.constantFrom('uuid', 'email', 'int32', 'date'),
      pattern: fc.constantFrom('^a+$', '[]', '(?!)', '^(?=b)a', '(a*)*\\1b'),
      required: fc.array(name, { maxLength: 3 }),
      properties: fc.dictionary(name, member, { maxKeys: 3, noNullPrototype: true }),
      dependentSchemas: fc.dictionary(name, child, { maxKeys: 1, noNullPrototype: true }),
      ...each('minimum maximum multipleOf minLength maxLength', count),
      ...each('minItems maxItems minProperties maxProperties', count),
      ...each('allOf anyOf oneOf prefixItems', children),
      ...each('not if then propertyNames', child),
      ...each('items contains additionalProperties unevaluatedProperties unevaluatedItems', member),
    }).map(([key, value]) => fc.tuple(fc.constant(key), value)),
  );
  const leaf = fc.constantFrom(true, false, { type: 'string' });
  return {
    schema: fc.oneof({ maxDepth: 3 }, leaf, {
      weight: 4,
      arbitrary: fc.array(keyword, { maxLength: 5 }).map(Object.fromEntries),
    }),
  };
});

/** Keywords thrown together, with circular references. Many allow no value at all. */
export const anySchema = fc
  .tuple(schema, schema, fc.constantFrom('object', 'array', 'string', undefined))
  .map(([A, B, type]) => ({ type, $ref: '#/$defs/A', $defs: { A, B } }));

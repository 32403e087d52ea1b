import { create, fromBinary, toBinary } from '@bufbuild/protobuf';
import {
  FieldDescriptorProto_Label as Label,
  FieldDescriptorProto_Type as Type,
  FileDescriptorSetSchema,
} from '@bufbuild/protobuf/wkt';
import {
  Body,
  Config,
  GrpcStubDefinition,
  isObject,
  MockRequest,
  mockSettingsOf,
  Report,
  ShapeReader,
  TemplateEngine,
} from '@mockforge/core';
import { ProtoSet, Stub } from '@mockforge/grpc';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { GrpcExchange } from '../src/calls/exchange.js';
import { StubIndex } from '../src/stubs/stub-index.js';
import { importsOf, isImportName, sourceOf } from '../src/loading/source.js';

const NAMES = [
  'id',
  'user_id',
  'name',
  'email',
  'price',
  'created_at',
  'updated_at_ms',
  'latitude',
  'total',
  'tags',
  'regex',
  'constructor',
  'request',
  'span_id',
  'event_time_nanos',
];
const SCALARS = [
  Type.DOUBLE,
  Type.FLOAT,
  Type.INT64,
  Type.UINT64,
  Type.INT32,
  Type.FIXED64,
  Type.FIXED32,
  Type.BOOL,
  Type.STRING,
  Type.BYTES,
  Type.UINT32,
  Type.SFIXED32,
  Type.SFIXED64,
  Type.SINT32,
  Type.SINT64,
];
const KEYS = [Type.STRING, Type.BOOL, Type.INT32, Type.UINT64];

const element = fc.oneof(
  { weight: 3, arbitrary: fc.constantFrom(...SCALARS).map((type) => ({ type })) },
  fc.constantFrom('.A', '.B', '.C').map((typeName) => ({ type: Type.MESSAGE, typeName })),
  fc.constant({ type: Type.ENUM, typeName: '.E' }),
);
const field = fc.record({
  name: fc.constantFrom(...NAMES),
  element,
  form: fc.constantFrom('one', 'one', 'list', 'map', 'oneof'),
  key: fc.constantFrom(...KEYS),
});
const fields = fc.uniqueArray(field, { selector: ({ name }) => name, maxLength: 8 });

function messageOf(name, own) {
  const describe = ({ name: fieldName, element: type, form }, at) => ({
    name: fieldName,
    jsonName: fieldName.replace(/_(.)/g, (_, letter) => letter.toUpperCase()),
    number: at + 1,
    label: form === 'list' || form === 'map' ? Label.REPEATED : Label.OPTIONAL,
    ...(form === 'map' ? { type: Type.MESSAGE, typeName: `.${name}.Entry${at}` } : type),
    ...(form === 'oneof' && { oneofIndex: 0 }),
  });
  const entryOf = ({ element: type, key }, at) => ({
    name: `Entry${at}`,
    options: { mapEntry: true },
    field: [
      { name: 'key', number: 1, type: key },
      { name: 'value', number: 2, ...type },
    ],
  });
  return {
    name,
    field: own.map(describe),
    nestedType: own.flatMap((each, at) => (each.form === 'map' ? entryOf(each, at) : [])),
    oneofDecl: own.some(({ form }) => form === 'oneof') ? [{ name: 'choice' }] : [],
  };
}

const contextOf = (seed) => ({
  settings: { ...mockSettingsOf(new Config(), {}), seed },
  templates: new TemplateEngine({ expand: undefined, libraries: [] }),
  report: new Report(),
  source: 'api' as const,
});

/** `rpc Do(A) returns (A)`, over three messages that refer to each other in any way. */
const anyMethod = fc.tuple(fields, fields, fields).map((messages) => {
  const file = {
    name: 'a.proto',
    syntax: 'proto3',
    messageType: messages.map((own, at) => messageOf('ABC'[at], own)),
    enumType: [
      {
        name: 'E',
        value: [
          { name: 'NONE', number: 0 },
          { name: 'SOME', number: 1 },
        ],
      },
    ],
    service: [{ name: 'S', method: [{ name: 'Do', inputType: '.A', outputType: '.A' }] }],
  };
  const bytes = toBinary(FileDescriptorSetSchema, create(FileDescriptorSetSchema, { file: [file] }));
  const definition = { name: 'a', files: ['a.proto'], descriptors: Buffer.from(bytes).toString('base64') };
  return ProtoSet.compile(definition, contextOf(1)).methods.get('/S/Do');
});

function exchangeOf(method, bytes, seed = 1) {
  const { input } = method.descriptor;
  const request = new MockRequest('grpc', 'default', 'POST', method.path, '', [], Body.EMPTY);
  const workspace = { settings: contextOf(seed).settings, nowMs: () => 0 };
  return new GrpcExchange(
    request,
    workspace,
    undefined,
    input,
    method.codec.decode(input, bytes, () => undefined),
  );
}

function fit(method, written) {
  const report = new Report();
  const raw = { service: 'S', method: 'Do', ...written };
  const definition = new ShapeReader({ place: () => undefined }, report).readInto(new GrpcStubDefinition(), raw);
  const stub = new Stub('a', 0, definition, contextOf(1));
  return { stub, fitted: stub.fit(method, report), errors: report.errors };
}

test('any message gets a small reply that repeats under its seed, and that a stub can match, give and echo', () => {
  fc.assert(
    fc.property(anyMethod, fc.nat(), (method, seed) => {
      const generate = () => method.generate(exchangeOf(method, Buffer.alloc(0), seed));
      const { bytes, text } = generate();
      expect(bytes.length).toBeLessThan(100_000);
      expect(generate().text).toBe(text);

      const exchange = exchangeOf(method, bytes);
      const read = (each) => fromBinary(method.descriptor.output, each);
      for (const body of [JSON.parse(text), '{{request}}']) {
        const { fitted, errors } = fit(method, { match: JSON.parse(text), response: { body } });
        expect([errors, fitted.differences(exchange)]).toEqual([[], []]);
        expect(read(fitted.responsesFor(exchange)[0].replies[0].render(exchange).bytes)).toEqual(read(bytes));
      }
    }),
    { numRuns: 150 },
  );
});

test('the way for large messages reads any message as the usual one does', () => {
  fc.assert(
    fc.property(anyMethod, fc.nat(), fc.nat(8), (method, seed, length) => {
      const { codec, descriptor } = method;
      const reply = JSON.parse(method.generate(exchangeOf(method, Buffer.alloc(0), seed)).text);
      const sparse = JSON.stringify(reply, (_, value) =>
        isObject(value) ? Object.fromEntries(Object.entries(value).slice(0, length)) : value,
      );
      const read = [descriptor.input, codec.encode(descriptor.input, JSON.parse(sparse)).bytes, () => undefined];
      expect(codec.decodeLarge(...read)).toEqual(codec.decode(...read));
    }),
  );
});

test('the index leaves out no stub that matches, and keeps their order', () => {
  let leftOut = 0;
  fc.assert(
    fc.property(anyMethod, fc.nat(), (method, seed) => {
      const replies = Array.from({ length: 6 }, (_, at) =>
        method.generate(exchangeOf(method, Buffer.alloc(0), seed + at)),
      );
      const stubs = replies
        .flatMap(({ text }) => [0, 1, 9].map((length) => Object.entries(JSON.parse(text)).slice(0, length)))
        .map((entries) => fit(method, { match: Object.fromEntries(entries), response: {} }).stub);
      const index = new StubIndex(stubs, method);
      for (const exchange of replies.map(({ bytes }) => exchangeOf(method, bytes))) {
        const matching = (some) =>
          some
            .filter((stub) => stub.fittedTo(method).responsesFor(exchange).length > 0)
            .map((stub) => stubs.indexOf(stub));
        expect(matching(index.candidates(exchange))).toEqual(matching(stubs));
        leftOut += stubs.length - index.candidates(exchange).length;
      }
    }),
    { numRuns: 25 },
  );
  expect(leftOut).toBeGreaterThan(0);
});

test('any value in a stub is either refused or sent', () => {
  const value = fc.dictionary(fc.constantFrom(...NAMES, '__proto__'), fc.jsonValue({ maxDepth: 2 }), { maxKeys: 2 });
  fc.assert(
    fc.property(anyMethod, value, (method, body) => {
      fit(method, { match: body, response: {} }).fitted.differences(exchangeOf(method, Buffer.alloc(0)));
      const { fitted, errors } = fit(method, { response: { body } });
      const exchange = exchangeOf(method, Buffer.alloc(0));
      if (errors.length > 0) expect(errors[0].message).toMatch(/body/);
      else
        expect(() =>
          exchangeOf(method, fitted.responsesFor(exchange)[0].replies[0].render(exchange).bytes),
        ).not.toThrow();
    }),
    { numRuns: 400 },
  );
});

test('imports are found among any comments and strings, and never inside them', () => {
  const noise = fc.constantFrom(
    '// import "x.proto";\n',
    '/* import "x.proto"; \n */',
    'option a = "import \\"x.proto\\" //";',
    "option b = '/*';",
    '\r\n',
  );
  const real = fc.tuple(
    fc.constantFrom('', 'public ', 'weak\n', '/* why */ '),
    fc.constantFrom('"', "'"),
    fc.stringMatching(/^[a-z/]{1,9}$/),
  );
  fc.assert(
    fc.property(fc.array(fc.oneof(noise, real)), (parts) => {
      const text = parts
        .map((part) => (Array.isArray(part) ? `import ${part[0]}${part[1]}${part[2]}${part[1]};` : part))
        .join('');
      const found = Array.from(importsOf(sourceOf('a', 'a', text)), ({ name }) => name);
      expect(found).toEqual(parts.filter(Array.isArray).map((part) => part[2]));
    }),
  );
});

test('an import name stays inside its root', () => {
  const name = fc
    .array(fc.constantFrom('..', '.', '/', '\\', 'a', 'C:', '\0'))
    .map((parts) => `${parts.join('')}.proto`);
  fc.assert(
    fc.property(name, (each) => !isImportName(each) || new URL(each, 'file:///root/').pathname === `/root/${each}`),
    { numRuns: 1000 },
  );
});

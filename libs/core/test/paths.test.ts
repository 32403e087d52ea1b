import {
  Body,
  DefinitionCompiler,
  MockRequest,
  PathPattern,
  PathTree,
  Report,
  Route,
  RouteTable,
} from '@mockforge/core';
import fc from 'fast-check';
import { expect, it } from 'vitest';

// Few letters, so that patterns and paths often meet.
const SEGMENTS = ['a', 'b', 'a.b', '', '{x}', '{y}', '{x}.{y}', 'a{x}', '{x}.b', '{x}{y}', '{x}..{y}.{z}', '*', 'a*'];
const source = fc
  .array(fc.constantFrom(...SEGMENTS), { minLength: 1, maxLength: 3 })
  .map((segments) => `/${segments.join('/')}`);
const segments = fc.array(fc.string({ unit: fc.constantFrom('a', 'b', '.'), maxLength: 6 }), {
  minLength: 1,
  maxLength: 3,
});
const patternOf = (text) => new PathPattern(text, { wildcards: true });

/** The model: the pattern as a regular expression. */
function captures(text, path) {
  const expression = text
    .replaceAll('.', '\\.')
    .replace(/(?<=\/)\*$|\{\w\}|\*/g, (found, at, whole) =>
      found === '*' && whole[at - 1] === '/' && at === whole.length - 1 ? '(.*)' : '([^/]+)',
    );
  return new RegExp(`^${expression}$`).exec(`/${path.join('/')}`)?.slice(1);
}

it('captures what a regular expression does', () => {
  fc.assert(
    fc.property(source, segments, (text, path) => {
      expect(patternOf(text).capture(path)).toEqual(captures(text, path));
    }),
    { numRuns: 2000 },
  );
});

it('keeps any encoded value whole, slashes included', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme', minLength: 1 }), (value) => {
      const found = patternOf('/files/{name}:copy').capture(['files', encodeURIComponent(`${value}:copy`)]);
      expect(found?.map(decodeURIComponent)).toEqual([value]);
    }),
  );
});

it('finds in a tree the patterns that match one by one, after any changes', () => {
  const shapeOf = (text) => text.replace(/\{\w\}|(?<!\/)\*|\*(?!$)/g, '{_}');
  const changes = fc.array(fc.tuple(source, fc.boolean()), { maxLength: 40, size: 'max' });
  fc.assert(
    fc.property(changes, fc.array(segments, { minLength: 5 }), (steps, paths) => {
      const tree = new PathTree<string>();
      const model = new Set<string>();
      for (const [text] of steps) model.add(tree.ensure(patternOf(text), () => shapeOf(text)));
      for (const [text] of steps.filter(([, removed]) => removed)) {
        tree.delete(patternOf(text));
        model.delete(shapeOf(text));
      }
      for (const path of paths) {
        const expected = [...model].map((shape) => [shape, captures(shape, path)]).filter(([, found]) => found);
        const matches = tree.match(path).map((match) => [match.value, match.captures]);
        expect(matches.sort()).toEqual(expected.sort());
      }
    }),
  );
});

it('offers from a table each route that matches, once, after any changes', () => {
  const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined });
  const fields = fc.dictionary(fc.constantFrom('p', 'q'), fc.constantFrom('1', '2'), { maxKeys: 1 });
  const body = fc.dictionary(fc.constantFrom('p', 'q'), fc.constantFrom(1, '1', null, { r: true }), { maxKeys: 2 });
  const definition = fc.record({
    path: fc.constantFrom('/a', '/{x}', '/*', '/a/{x}'),
    method: optional(fc.constantFrom('GET', 'POST')),
    match: fc.record({ query: optional(fields), headers: optional(fields), body: optional(body) }),
    response: fc.constantFrom([{ status: 200 }], []),
  });
  const request = fc
    .tuple(fc.constantFrom('GET', 'POST'), fc.constantFrom('/a', '/b', '/a/b'), fields, fields, body)
    .map(([method, path, query, headers, json]) => {
      const sent = new Body(Buffer.from(JSON.stringify(json)), 'application/json');
      const search = new URLSearchParams(query).toString();
      return new MockRequest('http', 'default', method, path, search, Object.entries(headers).flat(), sent);
    });
  const changes = fc.array(fc.tuple(fc.nat(15).map(String), optional(definition)), { maxLength: 40, size: 'max' });
  // These routes hold no template, so they need no engine.
  const compiler = new DefinitionCompiler(undefined, {}, {}, new Report());
  fc.assert(
    fc.property(changes, fc.array(request, { minLength: 5 }), (steps, requests) => {
      const table = new RouteTable();
      const model = new Map<string, Route>();
      for (const [id, written] of steps) {
        const route = written && new Route({ ...written, priority: 0 }, { id, source: 'api', sequence: 0 }, compiler);
        for (const each of route ? [] : [table, model]) each.delete(id);
        if (!route) continue;
        table.set(route);
        model.set(id, route);
      }
      expect(table.size).toBe(model.size);
      for (const sent of requests) {
        const atPath = [...model.values()].filter(({ pattern }) => captures(pattern.source, sent.segments));
        const answering = (routes) => routes.flatMap(({ id, matcher }) => (matcher.test(sent) ? id : [])).sort();
        expect(answering(table.candidates(sent).map(({ route }) => route))).toEqual(answering(atPath));
        expect(new Set(table.methodsAt(sent.segments))).toEqual(
          new Set(atPath.filter(({ answers }) => answers).map(({ matcher }) => matcher.method)),
        );
      }
    }),
  );
});

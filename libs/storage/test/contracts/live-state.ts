import type { LiveState } from '@mockforge/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { AWKWARD_NAMES } from '../support/samples.js';

export function liveStateContract(open: () => LiveState | Promise<LiveState>): void {
  describe('as a LiveState', () => {
    it('gives each of many racing increments its own number', async () => {
      const state = await open();
      const counts = await Promise.all(Array.from({ length: 200 }, () => state.increment('w', 'k')));
      expect(counts.sort((a, b) => a - b)).toEqual(Array.from({ length: 200 }, (_, at) => at + 1));
    });

    it('keeps awkward names apart', async () => {
      const state = await open();
      const counts = AWKWARD_NAMES.flatMap((workspace) => AWKWARD_NAMES.map((key) => state.increment(workspace, key)));
      expect(new Set(await Promise.all(counts))).toEqual(new Set([1]));
    });

    const room = { maxKeys: 3, displaces: false };

    it('lets one of many racing swaps win', async () => {
      const state = await open();
      const swaps = Array.from({ length: 50 }, (_, at) =>
        state.swap('w', 'resources', 'k', { expected: undefined, next: String(at), ...room }),
      );
      const outcomes = await Promise.all(swaps);
      expect(outcomes.filter((outcome) => outcome !== 'stale')).toEqual(['done']);
      expect(await state.read('w', 'resources', 'k')).toBe(String(outcomes.indexOf('done')));
    });

    it('keeps awkward keys and texts whole, and displaces one only when it may', async () => {
      const state = await open();
      const maxKeys = AWKWARD_NAMES.length;
      const add = (key, displaces) =>
        state.swap('w', 'cache', key, { expected: undefined, next: key, maxKeys, displaces });
      for (const name of AWKWARD_NAMES) await add(name, false);
      expect(await add('one more', false)).toBe('full');
      expect(new Map(await state.entries('w', 'cache'))).toEqual(new Map(AWKWARD_NAMES.map((name) => [name, name])));
      expect(await add('one more', true)).toBe('done');
      expect([(await state.entries('w', 'cache')).length, await state.read('w', 'cache', 'one more')]).toEqual([
        maxKeys,
        'one more',
      ]);
    });

    it('agrees with plain maps over any history of swaps', async () => {
      const text = fc.constantFrom(undefined, '', 'x');
      const step = fc.tuple(
        fc.constantFrom('a', 'b'),
        fc.constantFrom('resources', 'cache'),
        fc.constantFrom(...'1234'),
        text,
        text,
        fc.nat(30),
      );
      const property = fc.asyncProperty(fc.array(step, { minLength: 40, maxLength: 80 }), async (steps) => {
        const state = await open();
        const model = { a: { resources: new Map(), cache: new Map() }, b: { resources: new Map(), cache: new Map() } };
        for (const [workspace, area, key, expected, next, dice] of steps) {
          const texts = model[workspace][area];
          const full = expected === undefined && next !== undefined && texts.size >= room.maxKeys;
          const outcome = texts.get(key) !== expected ? 'stale' : full ? 'full' : 'done';
          expect(await state.swap(workspace, area, key, { expected, next, ...room })).toBe(outcome);
          if (outcome === 'done') texts[next === undefined ? 'delete' : 'set'](key, next);
          if (dice === 0) {
            await state.clear(workspace);
            for (const each of Object.values(model[workspace])) each.clear();
          }
          expect(new Map(await state.entries(workspace, area))).toEqual(texts);
        }
      });
      await fc.assert(property, { numRuns: 10 });
    });

    it('agrees with a list of past increments over any history', async () => {
      const name = fc.constantFrom('a', 'a:a', '');
      const action = fc.constantFrom('increment', 'increment', 'increment', 'clear key', 'clear workspace');
      const property = fc.asyncProperty(fc.array(fc.tuple(action, name, name), { size: 'medium' }), async (steps) => {
        const state = await open();
        let past: [string, string][] = [];
        for (const [action, workspace, key] of steps) {
          if (action === 'increment') {
            past.push([workspace, key]);
            const count = past.filter(([w, k]) => w === workspace && k === key).length;
            expect(await state.increment(workspace, key)).toBe(count);
          } else {
            await state.clear(workspace, action === 'clear key' ? key : undefined);
            past = past.filter(([w, k]) => w !== workspace || (action === 'clear key' && k !== key));
          }
        }
      });
      await fc.assert(property, { numRuns: 25 });
    });
  });
}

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

import type { Change, Definition, DefinitionStore, Selection } from '@mockforge/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { AWKWARD_NAMES, definition } from '../support/samples.js';

const name = fc.constantFrom('a', 'a"', 'ab', '');
const kind = fc.constantFrom('route' as const, 'spec' as const);
const value = fc.constantFrom<unknown>(null, '#0f', { id: 2n ** 70n }, 'x'.repeat(20_000), ['y'.repeat(20_000)]);
const step = fc.oneof(
  { weight: 3, arbitrary: fc.record({ workspace: name, kind, key: name, value }) },
  { weight: 1, arbitrary: fc.record({ workspace: name, kind, key: name }, { requiredKeys: ['workspace'] }) },
);

/** The changes of several commits, over so few names that they often meet. */
export const histories: fc.Arbitrary<Change[][]> = fc
  .array(fc.array(step, { maxLength: 6 }), { maxLength: 10 })
  .map((commits) => {
    let sequence = 0;
    return commits.map((steps) =>
      steps.map((it) => ('value' in it ? { put: { ...it, sequence: ++sequence } as Definition } : { delete: it })),
    );
  });

function selects({ workspace, kind, key }: Selection, held: Definition): boolean {
  if (workspace !== held.workspace) return false;
  return kind === undefined || (kind === held.kind && (key === undefined || key === held.key));
}

export function applyToModel(model: readonly Definition[], changes: readonly Change[]): readonly Definition[] {
  return changes.reduce((held, change) => {
    const rest = held.filter((one) => !selects('put' in change ? change.put : change.delete, one));
    return 'put' in change ? [...rest, change.put] : rest;
  }, model);
}

export function definitionStoreContract(open: () => DefinitionStore | Promise<DefinitionStore>): void {
  describe('as a DefinitionStore', () => {
    it('starts empty at version 0', async () => {
      expect(await (await open()).load()).toMatchObject({ version: 0, definitions: [] });
    });

    it('gives back every digit and character of a value', async () => {
      const store = await open();
      const put = definition('w', 'k', 2 ** 40, {
        id: 12345678901234567890n,
        texts: AWKWARD_NAMES,
        half: 0.5,
        none: {},
      });
      await store.commit({ version: 1, changes: [{ put }] });
      expect((await store.load()).definitions).toEqual([put]);
    });

    it('keeps awkward names apart', async () => {
      const store = await open();
      const pairs = AWKWARD_NAMES.flatMap((workspace) => AWKWARD_NAMES.map((key) => [workspace, key] as const));
      const all = pairs.map(([workspace, key], at) => definition(workspace, key, at + 1, at));
      await store.commit({ version: 1, changes: all.map((put) => ({ put })) });
      expect((await store.load()).definitions).toEqual(all);
      await store.commit({ version: 2, changes: ['a', '%', '*', ''].map((workspace) => ({ delete: { workspace } })) });
      const rest = all.filter(({ workspace }) => !['a', '%', '*', ''].includes(workspace));
      expect((await store.load()).definitions).toEqual(rest);
    });

    it.each([0, 1, 3])('refuses version %i after version 1, and changes nothing', async (version) => {
      const store = await open();
      const put = definition('w', 'k', 1, 'first');
      await store.commit({ version: 1, changes: [{ put }] });
      await expect(store.commit({ version, changes: [{ delete: { workspace: 'w' } }] })).rejects.toMatchObject({
        code: 'conflict',
        message: expect.stringContaining('Restart'),
      });
      expect(await store.load()).toMatchObject({ version: 1, definitions: [put] });
    });

    it('lets exactly one of several racing commits have a version', async () => {
      const store = await open();
      const puts = ['a', 'b', 'c', 'd'].map((key) => definition('w', key, 1, key));
      const results = await Promise.allSettled(puts.map((put) => store.commit({ version: 1, changes: [{ put }] })));
      const winners = puts.filter((_, at) => results[at]?.status === 'fulfilled');
      expect(winners).toHaveLength(1);
      expect((await store.load()).definitions).toEqual(winners);
    });

    it('agrees with a plain list over any history', async () => {
      const property = fc.asyncProperty(histories, async (history) => {
        const store = await open();
        let definitions: readonly Definition[] = [];
        for (const [at, changes] of history.entries()) {
          await store.commit({ version: at + 1, changes });
          definitions = applyToModel(definitions, changes);
          const loaded = await store.load();
          expect([loaded.version, loaded.definitions]).toEqual([at + 1, definitions]);
        }
      });
      await fc.assert(property, { numRuns: 25 });
    });
  });
}

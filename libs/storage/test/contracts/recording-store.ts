import { type Recording, type RecordingStore, summaryOf } from '@mockforge/core';
import { describe, expect, it } from 'vitest';

export const recording = (id: string, workspace = 'w'): Recording => ({
  id,
  workspace,
  started_at_ms: 1_700_000_000_000.125,
  duration_ms: 1.5,
  stage: 'proxy',
  request: { method: 'POST', path: '/a', search: 'b=1', headers: ['X', '\xe9'], body: '{"id":18446744073709551617}' },
  response: { status: 200, headers: ['Set-Cookie', 'a', 'Set-Cookie', 'b'], body: 'AP8=', body_encoding: 'base64' },
});

export function recordingStoreContract(open: () => RecordingStore): void {
  const idsIn = async (store: RecordingStore): Promise<string[]> => (await store.summaries()).map(({ id }) => id);

  describe('as a RecordingStore', () => {
    it('starts empty', async () => {
      const store = open();
      await store.delete([]);
      expect([await store.summaries(), await store.read(['a']), await store.hasBatch('1')]).toEqual([[], [], false]);
    });

    it('gives back what it was given, and summaries in the order stored', async () => {
      const store = open();
      const [b, a] = [recording('b'), recording('a"\'', 'other')];
      await store.append('1', [b], []);
      await store.append('2', [a], []);
      expect(await store.summaries()).toEqual([summaryOf(b), summaryOf(a)]);
      expect(await store.read([a.id, 'missing'])).toEqual([a]);
    });

    it('displaces older recordings and those of the same batch', async () => {
      const store = open();
      await store.append('1', [recording('a'), recording('b')], []);
      await store.append('2', [recording('c'), recording('d')], ['a', 'c']);
      expect(await idsIn(store)).toEqual(['b', 'd']);
    });

    it('remembers a batch whose recordings are gone', async () => {
      const store = open();
      await store.append('1', [recording('a')], []);
      await store.delete(['a']);
      expect([await idsIn(store), await store.hasBatch('1'), await store.hasBatch('2')]).toEqual([[], true, false]);
    });

    it('takes more recordings and ids than one SQL statement has parameters', async () => {
      const store = open();
      const ids = Array.from({ length: 40_000 }, (_, at) => String(at));
      await store.append(
        '1',
        ids.slice(0, 600).map((id) => recording(id)),
        [],
      );
      expect(await store.read(ids)).toHaveLength(600);
      await store.delete(ids.slice(1));
      expect(await idsIn(store)).toEqual(['0']);
    });
  });
}

import { Readable } from 'node:stream';
import { Body, type Journal, type JournalConfig, MockRequest, toJournalEntry } from '@mockforge/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { AWKWARD_NAMES, limitsWith, numberedPaths, pathsOf, traffic } from '../support/samples.js';

/** Adapters count an entry's bytes differently; with this body, all count between 10,000 and 11,000. */
const BODY = 'x'.repeat(10_000);

function fill(journal: Journal, workspace: string, paths: readonly string[], body = ''): void {
  for (const path of paths) journal.observe(traffic(workspace, path, body));
}

export function journalContract(openWith: (limits: () => JournalConfig) => Journal | Promise<Journal>): void {
  const open = (changes?: Partial<JournalConfig>): Journal | Promise<Journal> => openWith(() => limitsWith(changes));

  describe('as a Journal', () => {
    it('gives the entry of each kind of exchange, the same on every read', async () => {
      const journal = await open({ max_body_bytes: 16 });
      const all = [
        traffic('w', '/plain', 'é\ud800'),
        traffic('w', '/long-request', 'x'.repeat(100)),
        traffic('w', '/long-response', '', 'é'.repeat(12)),
        traffic('w', '/binary', '', Buffer.from([0xff, 0])),
        traffic('w', '/stream', '', { stream: Readable.from([]), lengthBytes: 7 }),
        { ...traffic('w', '/hunter2', 'hunter2'), mask: (text: string) => text.replaceAll('hunter2', '[secret]') },
      ];
      all.forEach((one) => journal.observe(one));
      await journal.flush();
      const page = await journal.read('w');
      expect(page.entries).toEqual(all.map((one) => toJournalEntry(one, expect.any(String), 16)));
      expect(new Set(page.entries.map(({ id }) => id)).size).toBe(all.length);
      expect(await journal.read('w')).toEqual({ ...page, truncated: false });
    });

    it('gives back any run of exchanges, however alike or unlike', async () => {
      const text = fc.oneof(fc.constantFrom('', 'a', 'null'), fc.string({ unit: 'binary' }));
      const headers = fc.array(fc.tuple(text, text), { maxLength: 3 }).map((pairs) => pairs.flat());
      const bytes = fc.uint8Array({ maxLength: 20 }).map((all) => Buffer.from(all));
      const exchange = fc.record({
        request: fc
          .tuple(text, text, headers, bytes)
          .map(
            ([path, search, sent, body]) =>
              new MockRequest('http', 'w', 'PUT', path, search, sent, new Body(body, undefined)),
          ),
        response: fc.record({ status: fc.nat(599), headers, body: fc.oneof(text, bytes, fc.constant(undefined)) }),
        reason: text,
        warnings: fc.option(fc.array(text, { maxLength: 2 }), { nil: undefined }),
        ws: fc.constantFrom(undefined, { connection: 'c' }, { connection: 'c', binary: true as const }),
        grpc: fc.constantFrom(undefined, { call: 'c' }),
        durationMs: fc.constantFrom(0, 0.5),
      });
      const property = fc.asyncProperty(fc.array(exchange, { maxLength: 150, size: 'max' }), async (parts) => {
        const journal = await open({ max_body_bytes: 16 });
        const all = parts.map((part) => ({ ...traffic('w', '/'), ...part }));
        all.forEach((one) => journal.observe(one));
        const { entries } = await journal.read('w');
        expect(entries).toEqual(all.map((one) => toJournalEntry(one, expect.any(String), 16)));
      });
      await fc.assert(property, { numRuns: 20 });
    });

    it('keeps awkward workspaces apart', async () => {
      const journal = await open();
      AWKWARD_NAMES.forEach((workspace, at) => fill(journal, workspace, [`/${at}`]));
      for (const [at, name] of AWKWARD_NAMES.entries()) expect(pathsOf(await journal.read(name))).toEqual([`/${at}`]);
    });

    it('keeps the latest of a long burst, in order', async () => {
      const journal = await open({ max_entries: 1200 });
      fill(journal, 'w', numberedPaths(0, 1200));
      expect((await journal.read('w')).truncated).toBe(false);
      fill(journal, 'w', numberedPaths(1200, 5000));
      const page = await journal.read('w');
      expect([pathsOf(page), page.truncated]).toEqual([numberedPaths(3800, 5000), true]);
    });

    it("caps a workspace's bytes", async () => {
      const journal = await open({ max_bytes: 35_000 });
      for (const path of numberedPaths(0, 6)) {
        fill(journal, 'w', [path], BODY);
        await journal.flush();
      }
      const page = await journal.read('w');
      expect([pathsOf(page), page.truncated]).toEqual([numberedPaths(3, 6), true]);
    });

    it('drops an entry that could never fit, and keeps the others', async () => {
      const journal = await open({ max_bytes: 5000 });
      fill(journal, 'w', ['/small']);
      fill(journal, 'w', ['/large'], BODY);
      const page = await journal.read('w');
      expect([pathsOf(page), page.truncated]).toEqual([['/small'], true]);
    });

    it('takes from the workspace that holds most when over the total', async () => {
      const journal = await open({ max_total_bytes: 88_000 });
      for (const [workspace, count] of Object.entries({ quiet: 2, busy: 6, late: 3 })) {
        fill(journal, workspace, numberedPaths(0, count), BODY);
        await journal.flush();
      }
      const pages = await Promise.all(['quiet', 'busy', 'late'].map((workspace) => journal.read(workspace)));
      expect(pages.map(pathsOf)).toEqual([numberedPaths(0, 2), numberedPaths(3, 6), numberedPaths(0, 3)]);
      expect(pages.map(({ truncated }) => truncated)).toEqual([false, true, false]);
    });

    it('shares the total evenly among many busy workspaces', async () => {
      const journal = await open({ max_total_bytes: 20 * 32_000 });
      const workspaces = numberedPaths(0, 20);
      for (const workspace of workspaces) {
        fill(journal, workspace, numberedPaths(0, 10), BODY);
        await journal.flush();
      }
      for (const workspace of workspaces) expect((await journal.read(workspace)).entries.length).toBeOneOf([3, 4]);
    });

    it("gives a cleared workspace's room to the others", async () => {
      const journal = await open({ max_total_bytes: 45_000 });
      fill(journal, 'gone', numberedPaths(0, 4), BODY);
      await journal.clear('gone');
      fill(journal, 'w', numberedPaths(0, 4), BODY);
      expect(await journal.read('w')).toMatchObject({ entries: { length: 4 }, truncated: false });
    });

    it('follows limits that change, and keeps nothing while it is off', async () => {
      let limits = limitsWith();
      const journal = await openWith(() => limits);
      fill(journal, 'w', numberedPaths(0, 5));
      await journal.flush();
      limits = limitsWith({ max_entries: 2 });
      expect(pathsOf(await journal.read('w'))).toEqual(['/3', '/4']);
      limits = limitsWith({ enabled: false });
      fill(journal, 'w', ['/off']);
      expect(pathsOf(await journal.read('w'))).toEqual([]);
      limits = limitsWith();
      fill(journal, 'w', ['/on']);
      expect(pathsOf(await journal.read('w'))).toEqual(['/on']);
    });

    it('agrees with plain lists over any history, with cursors that outlive a clearing', async () => {
      const action = fc.constantFrom('observe', 'observe', 'observe', 'flush', 'follow', 'skip', 'clear');
      const steps = fc.array(fc.tuple(action, fc.constantFrom('a' as const, 'b' as const)), { size: 'medium' });
      const property = fc.asyncProperty(steps, async (history) => {
        const journal = await open({ max_entries: 3 });
        const fresh = () => ({ paths: [] as string[], seen: 0, cursor: undefined as number | undefined });
        const models = { a: fresh(), b: fresh() };
        for (const [at, [action, workspace]] of history.entries()) {
          const model = models[workspace];
          if (action === 'observe') {
            fill(journal, workspace, [`/${at}`]);
            model.paths.push(`/${at}`);
          } else if (action === 'flush') {
            await journal.flush();
          } else if (action === 'clear') {
            await journal.clear(workspace);
            Object.assign(model, { paths: [], seen: 0 });
          } else if (action === 'skip') {
            Object.assign(model, { cursor: await journal.cursor(workspace), seen: model.paths.length });
          } else {
            const page = await journal.read(workspace, model.cursor);
            expect(pathsOf(page)).toEqual(model.paths.slice(model.seen).slice(-3));
            expect(page.truncated).toBe(model.paths.length > 3);
            Object.assign(model, { cursor: page.cursor, seen: model.paths.length });
          }
        }
        expect(pathsOf(await journal.read('a'))).toEqual(models.a.paths.slice(-3));
      });
      await fc.assert(property, { numRuns: 30 });
    });
  });
}

import { type RecordingBatch, Refusal, summaryOf } from '@mockforge/core';
import { Archive, Backlog } from '@mockforge/recorder';
import { MemoryRecordingStore } from '@mockforge/storage';
import { describe, expect, it, vi } from 'vitest';
import { recordingOf } from '../src/capture/capture.js';
import { capture, sent } from './samples.js';

describe('the archive', () => {
  const ROOMY = { max_recordings: 100, max_total_bytes: 1e6 };
  let clock = 0;
  const made = (workspace: string, ...paths: string[]) =>
    Promise.all(paths.map((path) => recordingOf(capture({ workspace, request: sent(path), startedAtMs: ++clock }))));
  const pathsIn = async (archive: Archive, workspace: string) =>
    (await archive.read(workspace)).map(({ request }) => request.path);

  it('stores a batch once, even if it comes again after its recordings were deleted', async () => {
    const archive = new Archive(new MemoryRecordingStore());
    const batch = await made('w', '/1', '/2');
    await archive.add('batch', batch, ROOMY);
    await archive.delete('w', batch[0].id);
    expect((await archive.add('batch', batch, ROOMY)).kept).toEqual([batch[1]]);
    expect(await pathsIn(archive, 'w')).toEqual(['/2']);
  });

  it('takes the oldest of a full workspace, and over the total those of the largest', async () => {
    const archive = new Archive(new MemoryRecordingStore());
    const small = await made('small', '/1');
    await archive.add('1', [...small, ...(await made('big', '/2', '/3', '/4', '/5'))], { ...ROOMY, max_recordings: 3 });
    expect(await pathsIn(archive, 'big')).toEqual(['/3', '/4', '/5']);
    const caps = { ...ROOMY, max_total_bytes: 4 * summaryOf(small[0]).bytes };
    await archive.add('2', await made('small', '/6', `/${'x'.repeat(5000)}`), caps);
    expect([await pathsIn(archive, 'small'), await pathsIn(archive, 'big')]).toEqual([
      ['/1', '/6'],
      ['/4', '/5'],
    ]);
  });

  it('lists nothing that its store has refused', async () => {
    const store = new MemoryRecordingStore();
    vi.spyOn(store, 'append').mockRejectedValueOnce(new Refusal('unavailable', 'The disk is full.'));
    const archive = new Archive(store);
    await expect(archive.add('1', await made('w', '/1'), ROOMY)).rejects.toThrow('The disk is full.');
    expect(await archive.list('w')).toEqual([]);
  });
});

it('holds a bounded backlog while it cannot deliver, sends the same batch again, and says what it missed', async () => {
  const [attempts, warnings]: [RecordingBatch[], string[]] = [[], []];
  const backlog = new Backlog({
    deliver: async (batch) => {
      if (attempts.push(batch) === 1) throw new Refusal('unavailable', 'Redis is away.');
    },
    warn: (message) => warnings.push(message),
    onBug: (error) => warnings.push(String(error)),
    maxBytes: 25_000,
  });
  for (let count = 0; count < 5; count++) backlog.add(capture({ bytes: Buffer.alloc(10_000) }));
  await expect(backlog.flush()).rejects.toThrow('Redis is away.');
  await expect.poll(() => warnings.at(-1), { timeout: 10_000 }).toMatch(/missed 3 exchanges/);
  backlog.add(capture({ bytes: Buffer.alloc(20_000) }));
  await backlog.close();
  expect(attempts.map(({ entries }) => entries.length)).toEqual([2, 2, 1]);
  expect(attempts[1]).toBe(attempts[0]);
});

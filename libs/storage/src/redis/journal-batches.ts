import type { Caps } from '../journal/caps.js';
import type { Ring } from '../journal/ring.js';
import type { Argument } from './connection.js';
import { quoted } from './script.js';

/** Serialising a batch holds up this process, and storing it holds up Redis, for a few milliseconds at most. */
export const BATCH_ENTRIES = 500;
const BATCH_BYTES = 1024 * 1024;

/** What `APPEND` takes for each workspace, in batches that are serialised only as they are asked for. */
export function* batchesOf(rings: ReadonlyMap<string, Ring>, caps: Caps): Generator<Argument[], undefined> {
  let batch: Argument[] = [];
  let batchBytes = 0;
  for (const [workspace, ring] of rings) {
    let { truncated } = ring;
    do {
      const texts: string[] = [];
      let bytes = 0;
      while (ring.length > 0 && batch.length + texts.length < BATCH_ENTRIES && batchBytes + bytes < BATCH_BYTES) {
        const text = JSON.stringify(ring.shift().entry);
        const size = Buffer.byteLength(text);
        // The ring went by an estimate.
        if (size > caps.bytes) {
          truncated = true;
          continue;
        }
        texts.push(text);
        bytes += size;
      }
      batch.push(quoted(workspace), Number(truncated), texts.length, bytes, ...texts);
      batchBytes += bytes;
      if (batch.length < BATCH_ENTRIES && batchBytes < BATCH_BYTES) continue;
      yield batch;
      [batch, batchBytes] = [[], 0];
    } while (ring.length > 0);
  }
  if (batch.length > 0) yield batch;
}

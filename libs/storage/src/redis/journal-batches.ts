import type { Caps } from '../journal/caps.js';
import type { Ring } from '../journal/ring.js';
import type { Argument } from './connection.js';
import { Bundle } from './journal-bundle.js';
import { quoted } from './script.js';

/** Serialising a batch holds up this process, and storing it holds up Redis, for a few milliseconds at most. */
export const BATCH_ENTRIES = 500;
const BATCH_BYTES = 1024 * 1024;
/** A cap on bytes drops whole bundles, so one is small in itself, and a small part of the cap. */
const BUNDLE_BYTES = 32 * 1024;
const BUNDLES_IN_CAP = 64;

/** Takes the ring's oldest entry, and those after it that fit. */
function takeBundle(ring: Ring, caps: Caps): Bundle {
  const maxBytes = Math.min(BUNDLE_BYTES, caps.bytes / BUNDLES_IN_CAP);
  const bundle = new Bundle();
  do {
    const { entry, bytes } = ring.shift();
    bundle.add(entry, bytes);
  } while (bundle.estimatedBytes + (ring.oldest?.bytes ?? Infinity) <= maxBytes);
  return bundle;
}

/** What `APPEND` takes for each workspace, in batches that are serialised only as they are asked for. */
export function* batchesOf(rings: ReadonlyMap<string, Ring>, caps: Caps): Generator<Argument[], undefined> {
  let batch: Argument[] = [];
  let [batchEntries, batchBytes] = [0, 0];
  for (const [workspace, ring] of rings) {
    let { truncated } = ring;
    do {
      const elements: string[] = [];
      let [entries, bytes] = [0, 0];
      while (ring.length > 0 && batchEntries + entries < BATCH_ENTRIES && batchBytes + bytes < BATCH_BYTES) {
        const bundle = takeBundle(ring, caps);
        const element = bundle.toElement();
        // The ring went by an estimate.
        if (element.bytes > caps.bytes) {
          truncated = true;
          continue;
        }
        elements.push(element.text);
        entries += bundle.count;
        bytes += element.bytes;
      }
      batch.push(quoted(workspace), Number(truncated), entries, bytes, elements.length, ...elements);
      // A workspace with no entry is work for Redis too.
      batchEntries += entries + 1;
      batchBytes += bytes;
      if (batchEntries < BATCH_ENTRIES && batchBytes < BATCH_BYTES) continue;
      yield batch;
      [batch, batchEntries, batchBytes] = [[], 0, 0];
    } while (ring.length > 0);
  }
  if (batch.length > 0) yield batch;
}

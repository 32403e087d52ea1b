import { pipeline, Transform } from 'node:stream';
import type { FaultDefinition } from '../config/index.js';
import { isStreamBody, type MockResponse, type StreamBody } from '../messages/index.js';
import type { Random } from '../runtime/index.js';

type Corruption = NonNullable<FaultDefinition['corruption_type']>;

/** About one byte in this many is changed. */
const SPACING = 16;

/** The first byte always loses or gains its top bit, so no JSON, XML or compressed body survives by chance. */
function spoil(original: Buffer, flipsBits: boolean, random: Random): Buffer {
  const bytes = Buffer.from(original);
  for (let at = 0; at < bytes.length; at += random.int(1, 2 * SPACING)) {
    const change = at === 0 ? 0x80 : flipsBits ? 1 << random.int(0, 7) : random.int(1, 255);
    bytes[at] = (bytes[at] as number) ^ change;
  }
  return bytes;
}

function corruptedStream({ stream, lengthBytes }: StreamBody, type: Corruption, random: Random): StreamBody {
  // With no length to halve, half of the first chunk is kept.
  let left = type === 'truncate' && lengthBytes !== undefined ? Math.floor(lengthBytes / 2) : undefined;
  const length = left ?? lengthBytes;
  const spoiled = new Transform({
    transform(chunk: Buffer, _encoding, done) {
      if (type !== 'truncate') {
        done(null, spoil(chunk, type === 'bit_flip', random));
        return;
      }
      left ??= Math.floor(chunk.length / 2);
      this.push(chunk.subarray(0, left));
      if ((left -= chunk.length) > 0) done();
      else this.push(null);
    },
  });
  // Half a body ends before its source does, which would otherwise stay open.
  spoiled.once('end', () => spoiled.destroy());
  return { stream: pipeline(stream, spoiled, () => undefined), lengthBytes: length };
}

/** A body that arrives whole as far as HTTP can tell, and is not what was sent. */
export function corrupted(body: MockResponse['body'], type: Corruption, random: Random): MockResponse['body'] {
  if (isStreamBody(body)) return corruptedStream(body, type, random);
  const bytes = Buffer.from(body ?? '');
  return type === 'truncate'
    ? bytes.subarray(0, Math.floor(bytes.length / 2))
    : spoil(bytes, type === 'bit_flip', random);
}

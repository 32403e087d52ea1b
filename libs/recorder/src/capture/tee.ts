import { pipeline, Transform } from 'node:stream';
import type { StreamBody } from '@mockforge/core';

export interface TeeListener {
  /** Asked for each chunk, with the bytes so far. False gives the copy up. */
  admit(chunkBytes: number, totalBytes: number): boolean;
  /** Called once, unless the copy was given up. Undefined when the stream broke off. */
  finish(bytes: Buffer | undefined): void;
}

/** The same body, which leaves a copy as it passes. Whichever end fails or is destroyed takes the other with it. */
export function tee({ stream, lengthBytes }: StreamBody, listener: TeeListener): StreamBody {
  let chunks: Buffer[] | undefined = [];
  let size = 0;
  const finish = (whole: boolean): void => {
    const copied = chunks;
    chunks = undefined;
    if (copied) listener.finish(whole ? Buffer.concat(copied, size) : undefined);
  };
  const passing = new Transform({
    transform(chunk: Buffer, _encoding, done) {
      size += chunk.length;
      if (chunks && listener.admit(chunk.length, size)) chunks.push(chunk);
      else chunks = undefined;
      // A client that knows the length may leave, or ask for the recording, before the source has said that it ended.
      if (size === lengthBytes) finish(true);
      done(null, chunk);
    },
    flush(done) {
      finish(size === (lengthBytes ?? size));
      done();
    },
  });
  pipeline(stream, passing, () => finish(false));
  return { stream: passing, lengthBytes };
}

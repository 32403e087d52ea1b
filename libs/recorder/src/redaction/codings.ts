import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { codeOf, headerIn, type HeaderList, InputError, type Mask } from '@mockforge/core';

interface Coding {
  readonly inflate: (bytes: Buffer, options: { maxOutputLength: number }) => Promise<Buffer>;
  readonly deflate: (bytes: Buffer) => Promise<Buffer>;
}

const GZIP: Coding = { inflate: promisify(zlib.gunzip), deflate: promisify(zlib.gzip) };
/** Brotli's default takes seconds for a mebibyte. */
const QUICK = { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 } };
const CODINGS = new Map<string, Coding>([
  ['gzip', GZIP],
  ['x-gzip', GZIP],
  ['deflate', { inflate: promisify(zlib.inflate), deflate: promisify(zlib.deflate) }],
  [
    'br',
    { inflate: promisify(zlib.brotliDecompress), deflate: (bytes) => promisify(zlib.brotliCompress)(bytes, QUICK) },
  ],
]);
const MAX_CODINGS = 3;

/** In the order in which they were applied. */
function codingsOf(headers: HeaderList): Coding[] {
  const written = headerIn(headers, 'content-encoding') ?? '';
  const names =
    written
      .toLowerCase()
      .match(/[^\s,]+/g)
      ?.filter((name) => name !== 'identity') ?? [];
  const codings = names.flatMap((name) => CODINGS.get(name) ?? []);
  if (codings.length === names.length && names.length <= MAX_CODINGS) return codings;
  throw new InputError({
    message: `A body in the encoding ${written} cannot be searched for credentials and secrets.`,
    fix: 'Use gzip, deflate or br.',
  });
}

/** @throws InputError */
export async function inflate(bytes: Buffer, headers: HeaderList, maxBytes: number): Promise<Buffer> {
  let result = bytes;
  for (const coding of bytes.length === 0 ? [] : codingsOf(headers).reverse()) {
    result = await coding.inflate(result, { maxOutputLength: Math.max(maxBytes, 1) }).catch((error: unknown) => {
      throw new InputError(
        codeOf(error) === 'ERR_BUFFER_TOO_LARGE'
          ? { message: `Inflated, a body has over ${maxBytes} bytes.`, fix: 'Raise core.recorder.max_body_bytes.' }
          : { message: 'A body is not what its Content-Encoding says.' },
      );
    });
  }
  return result;
}

/** The same bytes, unless they hold a secret: then they are masked and encoded again. @throws InputError */
export async function maskEncoded(bytes: Buffer, headers: HeaderList, mask: Mask, maxBytes: number): Promise<Buffer> {
  const text = (await inflate(bytes, headers, maxBytes)).toString('latin1');
  const masked = mask(text);
  if (masked === text) return bytes;
  let result: Buffer = Buffer.from(masked, 'latin1');
  for (const coding of codingsOf(headers)) result = await coding.deflate(result);
  return result;
}

import { createSecureContext } from 'node:tls';
import { InputError, messageOf, placeOf, readBytes, type Report, type TlsConfig } from '@mockforge/core';

export interface TlsFiles {
  readonly cert: Buffer;
  readonly key: Buffer;
}

const MAX_PEM_BYTES = 1024 * 1024;

/** Undefined when TLS is off, or after a fault has gone to `report`. */
export async function loadTls(tls: TlsConfig, report: Report): Promise<TlsFiles | undefined> {
  if (tls.cert === undefined && tls.key === undefined) return undefined;
  const read = async (name: 'cert' | 'key'): Promise<Buffer | undefined> => {
    const file = tls[name];
    try {
      if (file !== undefined) return await readBytes(file, MAX_PEM_BYTES);
      throw new InputError({ message: 'TLS needs both a certificate and its key.', fix: `Add --tls-${name}.` });
    } catch (error) {
      report.absorb(error, placeOf(tls, name));
      return undefined;
    }
  };
  const [cert, key] = [await read('cert'), await read('key')];
  if (!cert || !key) return undefined;
  try {
    createSecureContext({ cert, key });
    return { cert, key };
  } catch (error) {
    const fix = 'Give a PEM certificate and the unencrypted PEM key that belongs to it.';
    report.error({
      place: placeOf(tls, 'cert'),
      message: `The certificate and key cannot be used (${messageOf(error)}).`,
      fix,
    });
    return undefined;
  }
}

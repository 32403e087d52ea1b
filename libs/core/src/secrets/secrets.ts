import { InputError, Refusal } from '../errors/index.js';
import { toHeaderValue } from '../messages/index.js';
import { escapeRegex } from '../runtime/index.js';
import type { Keyring } from './keyring.js';

/** Hides every secret in `text`. */
export type Mask = (text: string) => string;

export const MASKED = '[secret]';

/** As Latin-1 every byte is one character, so text can be masked inside binary data. */
export const maskBytes = (bytes: Buffer, mask: Mask | undefined): Buffer =>
  mask ? Buffer.from(mask(bytes.toString('latin1')), 'latin1') : bytes;

/** How a value looks in a JSON string, a URL, a form, a page and base64. */
function spellingsOf(value: string): string[] {
  const wellFormed = Buffer.from(value).toString();
  return [
    value,
    Buffer.from(value).toString('latin1'),
    JSON.stringify(value).slice(1, -1),
    encodeURIComponent(wellFormed),
    // A URL parser also encodes the apostrophes of a query.
    ...[encodeURIComponent(wellFormed), encodeURI(wellFormed)].map((text) => text.replaceAll("'", '%27')),
    encodeURI(wellFormed),
    new URLSearchParams({ v: value }).toString().slice(2),
    ...['&#39;', '&#x27;', '&apos;'].map((apostrophe) =>
      value
        .replaceAll('&', '&amp;')
        .replaceAll('<', '&lt;')
        .replaceAll('>', '&gt;')
        .replaceAll('"', '&quot;')
        .replaceAll("'", apostrophe),
    ),
    toHeaderValue(value),
    Buffer.from(value).toString('base64').replace(/=+$/, ''),
  ];
}

/** A workspace's secrets, decrypted. */
export class Secrets {
  /** Undefined when there is nothing to hide. */
  readonly mask: Mask | undefined;
  /** Why they could not be decrypted, if so. */
  readonly fault: InputError | undefined;
  readonly #values: Record<string, string> = {};

  constructor(ciphertexts: Readonly<Record<string, string>>, keyring: Keyring) {
    try {
      this.#values = Object.fromEntries(
        Object.entries(ciphertexts).map(([name, text]) => [name, keyring.decrypt(name, text)]),
      );
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.fault = error;
    }
    const spellings = [...new Set(Object.values(this.#values).flatMap(spellingsOf))]
      .filter(Boolean)
      .sort((a, b) => b.length - a.length);
    if (spellings.length === 0) return;
    const pattern = new RegExp(spellings.map(escapeRegex).join('|'), 'g');
    this.mask = (text) => text.replace(pattern, MASKED);
  }

  get values(): Readonly<Record<string, string>> {
    if (this.fault) throw new Refusal('template_failed', this.fault.message);
    return this.#values;
  }
}

import { escapeRegex, type RecorderConfig } from '@mockforge/core';

export const REDACTED = '[redacted]';

/** A redacted value no longer tells requests apart, so these leave out `page_token`, `max_tokens` and `sort_key`. */
const CREDENTIAL = new RegExp(
  [
    'passw|passphrase|passcode|secret(?!ar)|credential|signature|cookie|authori[sz]ation|authentication|jwt',
    'sess(ion)? ?id|(api|access|private|subscription|client|app|license|licence) ?key',
    '\\b(auth|pwd|pass|pin|otp|totp|bearer|csrf|xsrf|assertion|code verifier|saml ?response)\\b',
    '(?<!(page|paging|pagination|next|continuation|cursor|sync) ?)token(?!s|iz| ?type)',
    '\\b(session|sid|sig)$',
  ].join('|'),
);
/** Each name that counts, here or below, holds one of these. It is far quicker to look for them. */
const STEMS =
  'pass|secret|credential|sig|cookie|auth|jwt|sess|key|pwd|pin|otp|bearer|[cx]srf|assertion|code|saml|token|sid';
/** An OAuth code travels with one of these. By itself, `code` is more often a country's or a product's. */
const BESIDE_OAUTH_CODE = ['state', 'grant_type'];
const MAX_NAME_LENGTH = 200;
const MAX_VERDICTS = 5000;

const wordsOf = (name: string): string =>
  name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replace(/([A-Z]{2})([A-Z][a-z])/g, '$1 $2')
    .replace(/[^a-z\d]+/gi, ' ')
    .trim()
    .toLowerCase();

/** The same few names come again and again, and in a large body many times. */
const verdicts = new Map<string, boolean>();

function looksLikeCredential(name: string): boolean {
  if (name.length > MAX_NAME_LENGTH) return false;
  let verdict = verdicts.get(name);
  if (verdict !== undefined) return verdict;
  if (verdicts.size === MAX_VERDICTS) verdicts.clear();
  // A copy, as a slice of a body would keep all of that body in memory.
  verdicts.set(Buffer.from(name).toString(), (verdict = CREDENTIAL.test(wordsOf(name))));
  return verdict;
}

/** Tells from its name whether a value is a credential. */
export class CredentialNames {
  readonly #settled: ReadonlyMap<string, boolean>;
  readonly #stems: RegExp;

  constructor({ redact, keep }: Pick<RecorderConfig, 'redact' | 'keep'>) {
    this.#settled = new Map([
      ...keep.map((name) => [name.toLowerCase(), false] as const),
      ...redact.map((name) => [name.toLowerCase(), true] as const),
    ]);
    this.#stems = new RegExp([STEMS, ...redact.map(escapeRegex)].join('|'), 'i');
  }

  /** False when no name of a field or a parameter in `text` can be a credential's. */
  mayBeIn(text: string): boolean {
    return this.#stems.test(text);
  }

  /** `has` says whether there is a field of some name beside it. */
  isField(name: string, has: (sibling: string) => boolean = () => false): boolean {
    if (!this.mayBeIn(name)) return false;
    return (
      this.#settled.get(name.toLowerCase()) ?? (looksLikeCredential(name) || (name === 'code' && has('grant_type')))
    );
  }

  isParameter(name: string, has: (sibling: string) => boolean): boolean {
    return (
      this.#settled.get(name.toLowerCase()) ??
      (name === 'key' || (name === 'code' && BESIDE_OAUTH_CODE.some(has)) || this.isField(name))
    );
  }

  /** Nothing is matched on headers, so more of them can go. */
  isHeader(name: string, value: string): boolean {
    return (
      this.#settled.get(name.toLowerCase()) ??
      (/key|token|session/i.test(name) || /^(bearer |basic |eyJ[\w-]+\.)/i.test(value) || this.isField(name))
    );
  }
}

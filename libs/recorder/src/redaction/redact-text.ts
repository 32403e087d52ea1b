import { decodeFormText, decodePercent, type Fields, type Mask, splitPairs } from '@mockforge/core';
import { type CredentialNames, REDACTED } from './credential-names.js';

/** `name: "value"` and `name="value"`: JSON that does not parse as a whole, XML's attributes, GraphQL's arguments. */
// Each escape takes room on the matcher's stack, hence the bound.
const QUOTED = /(?<![\w.-])([\w.-]{1,100})(["']?\s{0,20}[:=]\s{0,20})("[^"\\\n]*(?:\\.[^"\\\n]*){0,10000}"|'[^'\n]*')/g;
const ELEMENT =
  /(<(?:[\w.-]{1,100}:)?([\w.-]{1,100})(?:\s[^<>]{0,1000})?(?<!\/)>)(<!\[CDATA\[[^\]]{0,256}\]\]>|[^<]+)(?=<\/)/g;
/** A form that is sent as plain text, or the query of a URL inside text. */
const PAIR = /(?<=^|[?&])([\w.-]{1,100})=([^\s&"'<#]+)/g;
/** A large form has millions of pairs, so they are first looked at many at a time. */
const RUN_OF_PAIRS = /.{1,1024}[^&]*/gs;

/** Redacts what stands after a credential's name in text of no known structure. */
export function redactText(text: string, names: CredentialNames): string {
  if (!/[:=<]/.test(text) || !names.mayBeIn(text)) return text;
  return text
    .replace(QUOTED, (all, name: string, between: string, [quote = '']: string) =>
      names.isField(name) ? `${name}${between}${quote}${REDACTED}${quote}` : all,
    )
    .replace(ELEMENT, (all, start: string, name: string, value: string) =>
      names.isField(name) && value.trim() !== '' ? start + REDACTED : all,
    )
    .replace(PAIR, (all, name: string) => (names.isField(name) ? `${name}=${REDACTED}` : all));
}

/** Clients differ in what they escape, so a change is looked for in the decoded text, which is then encoded anew. */
function changeDecoded(encoded: string, decode: (text: string) => string, change: Mask): string {
  const decoded = decode(encoded);
  const changed = change(decoded);
  if (changed === decoded) return encoded;
  return encodeURIComponent(Buffer.from(changed).toString()).replace(/%5B(secret|redacted)%5D/g, '[$1]');
}

export function maskPath(path: string, mask: Mask | undefined): string {
  if (!mask) return path;
  const segments = mask(path.slice(1)).split('/');
  return `/${segments.map((segment) => changeDecoded(segment, decodePercent, mask)).join('/')}`;
}

/** Redacts a query or a form. An empty value is no credential, and a server may answer it differently. */
export function redactPairs(
  text: string,
  kind: 'query' | 'form',
  names: CredentialNames,
  mask: Mask | undefined,
): string {
  let fields: Fields | undefined;
  const has = (name: string): boolean => (fields ??= splitPairs(text)).has(name);
  const hide: Mask = (value) => redactText(mask?.(value) ?? value, names);
  const isHarmless = (pairs: string): boolean => {
    const decoded = decodeFormText(pairs);
    return !names.mayBeIn(decoded) && (!mask || (mask(decoded) === decoded && mask(pairs) === pairs));
  };
  const redactPair = (pair: string): string => {
    if (isHarmless(pair)) return pair;
    const equals = pair.indexOf('=');
    if (equals === -1) return changeDecoded(pair, decodeFormText, hide);
    const [written, value] = [pair.slice(0, equals), pair.slice(equals + 1)];
    const name = decodeFormText(written);
    const isCredential = kind === 'query' ? names.isParameter(name, has) : names.isField(name, has);
    const shown = isCredential && value !== '' ? REDACTED : changeDecoded(value, decodeFormText, hide);
    return `${changeDecoded(written, decodeFormText, hide)}=${shown}`;
  };
  return text.replace(RUN_OF_PAIRS, (run) => (isHarmless(run) ? run : run.split('&').map(redactPair).join('&')));
}

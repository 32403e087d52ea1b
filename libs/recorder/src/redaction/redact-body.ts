import {
  type Body,
  isObject,
  type Json,
  type Mask,
  maskBytes,
  parseParameters,
  stringifyJson,
  textOf,
} from '@mockforge/core';
import { structureOf } from '../body-structure.js';
import { type CredentialNames, REDACTED } from './credential-names.js';
import { redactPairs, redactText } from './redact-text.js';

const END_OF_HEAD = '\r\n\r\n';

/** A flag or an empty value gives nothing away. */
const tellsNothing = (value: Json | undefined): boolean => value === null || value === '' || typeof value === 'boolean';

/** Copies only what it changes, so it gives `value` itself when there is nothing to hide. */
function redactJson(value: Json, names: CredentialNames, mask: Mask | undefined): Json {
  if (typeof value === 'string') return redactText(mask?.(value) ?? value, names);
  if (Array.isArray(value)) {
    let copy: Json[] | undefined;
    value.forEach((item, at) => {
      const shown = redactJson(item, names, mask);
      if (shown !== item) (copy ??= [...value])[at] = shown;
    });
    return copy ?? value;
  }
  if (!isObject(value)) return !mask || mask(textOf(value)) === textOf(value) ? value : mask(textOf(value));
  const has = (name: string): boolean => Object.hasOwn(value, name);
  let copy: [string, Json | undefined][] | undefined;
  Object.keys(value).forEach((name, at) => {
    const inner = value[name] ?? null;
    const shownName = mask?.(name) ?? name;
    const shown = names.isField(name, has) && !tellsNothing(inner) ? REDACTED : redactJson(inner, names, mask);
    if (shown !== inner || shownName !== name) (copy ??= Object.entries(value))[at] = [shownName, shown];
  });
  return copy ? Object.fromEntries(copy) : value;
}

/** `part` is what stands between two delimiters, with the line ends around it. */
function redactPart(part: string, names: CredentialNames): string {
  const start = part.indexOf(END_OF_HEAD) + END_OF_HEAD.length;
  if (start < END_OF_HEAD.length) return part;
  const [head, content] = [part.slice(0, start), part.slice(start)];
  const name = parseParameters(/^content-disposition:(.*)/im.exec(head)?.[1] ?? '').get('name') ?? '';
  return head + (names.isField(name) && content !== '\r\n' ? `${REDACTED}\r\n` : redactText(content, names));
}

/** The bytes of a request's body without credentials and secrets: the same bytes, when it has none. */
export function redactBody(body: Body, names: CredentialNames, mask: Mask | undefined): Buffer {
  if (body.bytes.length === 0) return body.bytes;
  const hide = mask ?? ((text: string): string => text);
  const structure = structureOf(body);
  if (structure.kind === 'json') {
    const redacted = redactJson(structure.value, names, mask);
    if (redacted !== structure.value) return encodedLike(body, stringifyJson(redacted));
  }
  if (isUtf16(body)) {
    const text = redactText(hide(body.text), names);
    return text === body.text ? body.bytes : encodedLike(body, text);
  }
  // A secret may span several values, or stand under a name that a later one repeats.
  if (structure.kind === 'json') return maskBytes(body.bytes, mask);
  // As Latin-1 every byte is one character, so text can be changed inside binary data.
  const text = body.bytes.toString('latin1');
  if (structure.kind === 'form') return Buffer.from(redactPairs(text, 'form', names, mask), 'latin1');
  if (structure.kind !== 'multipart') return Buffer.from(redactText(hide(text), names), 'latin1');
  const parts = text.split(structure.delimiter).map((part) => redactPart(hide(part), names));
  return Buffer.from(parts.join(structure.delimiter), 'latin1');
}

const charsetOf = ({ type }: Body): string => type.parameters.get('charset')?.toLowerCase() ?? 'utf-8';
const isUtf16 = (body: Body): boolean => charsetOf(body).startsWith('utf-16');

/** `text` in the charset that `body` declares. For one that Node.js cannot write, it is JSON, and ASCII will do. */
function encodedLike(body: Body, text: string): Buffer {
  const charset = charsetOf(body);
  if (/^utf-?8$/.test(charset)) return Buffer.from(text);
  if (!isUtf16(body))
    return Buffer.from(text.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`));
  const bytes = Buffer.from(text, 'utf16le');
  return charset === 'utf-16be' ? bytes.swap16() : bytes;
}

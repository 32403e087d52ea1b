import { decodeText, InputError, placeAt } from '@mockforge/core';
import { PROTO_LIMITS } from './limits.js';

export interface Source {
  /** As an `import` names it. */
  readonly name: string;
  /** As a message names it. */
  readonly shown: string;
  readonly text: string;
}

export interface Import {
  readonly name: string;
  place(): string;
}

/** The compiler takes only UTF-8, and ends a line comment only at a line feed. */
export function sourceOf(name: string, shown: string, content: Uint8Array | string): Source {
  const text = typeof content === 'string' ? content.replace(/^\ufeff/, '') : decodeText(content, shown);
  return { name, shown, text: text.replace(/\r\n?/g, '\n') };
}

/** A relative path with forward slashes, which cannot lead out of the folder that it is joined to. */
export function isImportName(name: string): boolean {
  const isPlain = (part: string): boolean => /^[^\\:\p{Cc}]{1,200}$/u.test(part) && part !== '.' && part !== '..';
  return name.length <= 500 && name.endsWith('.proto') && name.split('/').every(isPlain);
}

/** Comments, strings, words and the ends of statements. */
const TOKENS = /\/\/[^\n]*|\/\*[^]*?(?:\*\/|$)|"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|'[^'\\\n]*(?:\\.[^'\\\n]*)*'?|\w+|[;={]/g;

/** The compiler needs all files in one folder before it starts, so their imports are looked for here. */
export function* importsOf({ shown, text }: Source): Generator<Import> {
  let start: number | undefined;
  for (const { 0: token, index } of text.matchAll(TOKENS)) {
    const at = start;
    if (token.startsWith('/') || (at !== undefined && /^(public|weak|option)$/.test(token))) continue;
    start = token === 'import' ? index : undefined;
    if (at !== undefined && /^["']/.test(token))
      yield { name: token.slice(1, -1), place: () => placeAt(shown, text, at) };
  }
}

/** Counts what one load has read. */
export class Budget {
  #files = 0;
  #bytes = 0;

  constructor(readonly maxBytes: number) {}

  /** @throws InputError once there is too much. */
  spend(source: Source): Source {
    if (++this.#files > PROTO_LIMITS.files) {
      throw new InputError({
        message: `There are more than ${PROTO_LIMITS.files} proto files.`,
        fix: 'Give only those that are to be mocked.',
      });
    }
    if ((this.#bytes += source.text.length) > this.maxBytes) {
      throw new InputError({
        message: `The protos are larger than ${this.maxBytes} bytes in all.`,
        fix: 'Raise limits.max_document_bytes.',
      });
    }
    return source;
  }
}

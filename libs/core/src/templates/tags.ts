import { InputError } from '../errors/index.js';
import { TEMPLATE_LIMITS } from '../expressions/limits.js';
import { ExpressionParser } from '../expressions/parser.js';
import type { Syntax } from '../expressions/syntax.js';

export interface BlockHead {
  readonly name: string;
  readonly subject: Syntax;
  readonly parameters: readonly string[];
}

type TagContent =
  | { readonly kind: 'value'; readonly expression: Syntax; readonly raw: boolean }
  | { readonly kind: 'open'; readonly head: BlockHead }
  | { readonly kind: 'else'; readonly head: BlockHead | undefined }
  | { readonly kind: 'close'; readonly name: string }
  | { readonly kind: 'comment' };

export type Tag = TagContent & { readonly trimsBefore: boolean; readonly trimsAfter: boolean };
export type ValueTag = Extract<Tag, { kind: 'value' }>;

/** Literal text, or a tag. */
export type Token = string | Tag;

const BLOCK_NAME = /\s*([A-Za-z_][\w.]*)/y;
const PARAMETERS = /\s*as\s+\|\s*([A-Za-z_$][\w$]*)(?:\s+([A-Za-z_$][\w$]*))?\s*\|/y;
const BLOCKS = ['if', 'unless', 'each', 'with', 'repeat'];

function readHead(parser: ExpressionParser): BlockHead {
  const name = parser.take(BLOCK_NAME)?.[1] ?? parser.fail('the name of a block');
  if (!BLOCKS.includes(name)) {
    throw new InputError({ message: `There is no block {{#${name}}}.`, fix: `Use one of ${BLOCKS.join(', ')}.` });
  }
  const subject = parser.pipeline();
  const parameters: (string | undefined)[] = parser.take(PARAMETERS)?.slice(1) ?? [];
  return { name, subject, parameters: parameters.filter((parameter) => parameter !== undefined) };
}

function readContent(parser: ExpressionParser): TagContent {
  if (parser.take(/#/y)) return { kind: 'open', head: readHead(parser) };
  if (parser.take(/\//y))
    return { kind: 'close', name: parser.take(BLOCK_NAME)?.[1] ?? parser.fail('the name of a block') };
  if (parser.take(/\s*else(?![\w$.])|\^/y)) {
    return { kind: 'else', head: parser.sees(/\s*~?\}\}/y) ? undefined : readHead(parser) };
  }
  const tripled = parser.take(/\{/y) !== undefined;
  const raw = tripled || parser.take(/&/y) !== undefined;
  const expression = parser.pipeline();
  if (tripled) parser.expect('}');
  return { kind: 'value', expression, raw };
}

/** A comment may be longer than any expression, so the parser does not see it. */
function readComment(source: string, start: number, trimsBefore: boolean): [Tag, number] {
  const closer = source.startsWith('!--', start) ? /--(~?)\}\}/g : /(~?)\}\}/g;
  closer.lastIndex = start;
  const close = closer.exec(source);
  if (close === null) throw new InputError({ message: 'A comment is not closed.', fix: 'End it with }} or --}}.' });
  return [{ kind: 'comment', trimsBefore, trimsAfter: close[1] === '~' }, closer.lastIndex];
}

/** The expression's own parser finds where the tag ends, so `}}` in a string, a pattern or an object does not end it. */
function readTag(source: string, open: number): [tag: Tag, end: number] {
  const trimsBefore = source[open + 2] === '~';
  const start = open + (trimsBefore ? 3 : 2);
  if (source[start] === '!') return readComment(source, start, trimsBefore);
  const parser = new ExpressionParser(source.slice(start));
  const content = readContent(parser);
  const trimsAfter = parser.skip('~');
  parser.expect('}}');
  return [{ ...content, trimsBefore, trimsAfter }, start + parser.index];
}

/** In `{{{#each ...` and `{{{key}}: 1}`, the first brace belongs to the JSON around the tag. */
function opensTag(source: string, open: number): boolean {
  if (source[open + 2] !== '{') return true;
  if (/[#/!~{]/.test(source.charAt(open + 3))) return false;
  return source[readTag(source, open + 1)[1]] === '}';
}

/**
 * Splits a template, lazily. `\{{` is a literal `{{`, and `\\{{` is a backslash before a tag; where the text is itself
 * a language with backslash escapes (`keepsBackslashes`), that pair is one of its escapes and stays whole.
 * @throws InputError
 */
export function* tokensOf(source: string, keepsBackslashes = false): Generator<Token> {
  let text = '';
  let at = 0;
  let tags = 0;
  for (let open = source.indexOf('{{'); open !== -1; open = source.indexOf('{{', at)) {
    if (++tags > TEMPLATE_LIMITS.tags) {
      throw new InputError({ message: `A template may have at most ${TEMPLATE_LIMITS.tags} tags.` });
    }
    let backslashes = 0;
    while (open - backslashes > at && source[open - backslashes - 1] === '\\') backslashes++;
    if (backslashes % 2 === 1) {
      text += `${source.slice(at, open - 1)}{{`;
      at = open + 2;
    } else if (!opensTag(source, open)) {
      text += source.slice(at, open + 1);
      at = open + 1;
    } else {
      text += source.slice(at, backslashes > 0 && !keepsBackslashes ? open - 1 : open);
      if (text !== '') yield text;
      text = '';
      const [tag, end] = readTag(source, open);
      yield tag;
      at = end;
    }
  }
  text += source.slice(at);
  if (text !== '') yield text;
}

/** Whether the first character outside a tag, spaces aside, is `{` or `[`. */
export function sniffsAsJson(source: string): boolean {
  try {
    for (const token of tokensOf(source)) {
      const first = typeof token === 'string' ? /\S/.exec(token)?.[0] : undefined;
      if (first !== undefined) return first === '{' || first === '[';
    }
    return false;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // A tag that does not parse is foreign, and is taken to end at its first `}}`.
    return /^\s*(?:\{\{[^}]*\}\}\s*)*(?:\[|\{(?!\{))/.test(source.slice(0, TEMPLATE_LIMITS.expressionChars));
  }
}

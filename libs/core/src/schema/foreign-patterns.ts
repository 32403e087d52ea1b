/** Java's and POSIX's names for sets of characters, as the inside of a class. */
const SETS = new Map([
  ['alnum', 'A-Za-z0-9'],
  ['alpha', 'A-Za-z'],
  ['ascii', '\\x00-\\x7f'],
  ['blank', ' \\t'],
  ['cntrl', '\\x00-\\x1f\\x7f'],
  ['digit', '0-9'],
  ['graph', '!-~'],
  ['lower', 'a-z'],
  ['print', ' -~'],
  ['punct', '!-/:-@\\[-`{-~'],
  ['space', '\\s'],
  ['upper', 'A-Z'],
  ['xdigit', '0-9A-Fa-f'],
]);
const ANCHORS = new Map([
  ['\\A', '^'],
  ['\\z', '$'],
  ['\\Z', '$'],
]);
/** Slashes count as delimiters only beside an anchor, where they could never match. */
const DELIMITED = /^(?=\/\^|.*\$\/[a-z]*$)\/(.*)\/([gimsu]*)$/s;
const FOREIGN = /\\[AzZpP]|\[:[a-z]+:\]/;
const TOKENS = /\\p\{(\w+)\}|\[:([a-z]+):\]|\\.|[[\]]/gs;

function compiles(source: string, flags: string): boolean {
  try {
    new RegExp(source, flags);
    return true;
  } catch {
    return false;
  }
}

function translate(source: string): string {
  let inClass = false;
  return source.replace(TOKENS, (token, javaName?: string, posixName?: string) => {
    const set = SETS.get((javaName ?? posixName ?? '').toLowerCase());
    if (set !== undefined) return inClass ? set : `[${set}]`;
    if (token === '[' || token === ']') inClass = token === '[';
    // `\p{L}` works in Unicode mode alone, which a needless escape such as `\_` rules out.
    if (/^\\[ -/:-@[-`{-~]$/.test(token) && !compiles(inClass ? `[${token}]` : token, 'u'))
      return `\\x${token.charCodeAt(1).toString(16)}`;
    return ANCHORS.get(token) ?? token;
  });
}

/**
 * What the author meant by a pattern from another language, such as `/^a+$/i`, `\Aa+\z` or `\p{Alnum}`, which
 * ECMAScript reads as something else without complaint. Undefined for an ordinary pattern.
 */
export function intendedPattern(written: string): string | undefined {
  const [, body = written, flags = ''] = DELIMITED.exec(written) ?? [];
  const source = FOREIGN.test(body) && !compiles(body, 'u') ? translate(body) : body;
  if (source === written || !compiles(source, '')) return undefined;
  const modifiers = flags.replace(/[gu]/g, '');
  return modifiers === '' ? source : `(?${modifiers})${source}`;
}

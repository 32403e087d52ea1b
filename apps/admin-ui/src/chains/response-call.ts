/** The quote of the YAML scalar that a call stands in; none in a plain scalar or a script. */
export type Quoting = "'" | '"' | '';

export interface ResponseCall {
  readonly name: string;
  readonly path: string;
}

export interface PlacedCall extends ResponseCall {
  readonly from: number;
  readonly to: number;
}

/** A longer line is not searched. */
const MAX_LINE_CHARS = 5000;

const LITERAL = String.raw`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"`;
const WHOLE = new RegExp(String.raw`^response\(\s*(${LITERAL})\s*,\s*(${LITERAL})\s*\)`);
const BEGUN = new RegExp(String.raw`^response\(\s*(?:(${LITERAL})\s*,\s*)?(['"]?)([^'"()]*)$`);
const OPENING = /(?<![\w.$])response\(/g;
/** A quoted scalar, where YAML lets one start, up to its end or the text's. */
const SCALAR = /(?:^\s*|[:,[-]\s+|\[|":)(?:(')(?:[^']|'')*('?)|(")(?:[^"\\]|\\.?)*("?))/g;

/** How the text that follows `before` on its line is quoted. */
export function quotingAfter(before: string): Quoting {
  const [, single, singleEnd, double, doubleEnd] = [...before.matchAll(SCALAR)].at(-1) ?? [];
  return single && !singleEnd ? "'" : double && !doubleEnd ? '"' : '';
}

const ESCAPES = {
  '': { write: (text: string) => text, read: (text: string) => text },
  "'": { write: (text: string) => text.replaceAll("'", "''"), read: (text: string) => text.replaceAll("''", "'") },
  '"': {
    write: (text: string) => text.replace(/["\\]/g, '\\$&'),
    read: (text: string) => text.replace(/\\(["\\])/g, '$1'),
  },
};

/** The quote that needs no escape there. */
export const innerQuote = (quoting: Quoting): string => (quoting === "'" ? '"' : "'");

const valueOf = (literal: string): string => literal.slice(1, -1).replace(/\\(['"\\])/g, '$1');

/** One argument, escaped for the expression and then for YAML. */
export function argumentText(value: string, quoting: Quoting): string {
  const quote = innerQuote(quoting);
  return ESCAPES[quoting].write(quote + value.replaceAll('\\', '\\\\').replaceAll(quote, `\\${quote}`) + quote);
}

export const callText = ({ name, path }: ResponseCall, quoting: Quoting): string =>
  `response(${argumentText(name, quoting)}, ${argumentText(path, quoting)})`;

/** The whole calls of `response()` in one line of YAML. */
export function callsIn(line: string): PlacedCall[] {
  if (line.length > MAX_LINE_CHARS) return [];
  const calls: PlacedCall[] = [];
  for (const { index: from } of line.matchAll(OPENING)) {
    const { read } = ESCAPES[quotingAfter(line.slice(0, from))];
    const [whole, name, path] = WHOLE.exec(read(line.slice(from))) ?? [];
    if (!whole || !name || !path || from < (calls.at(-1)?.to ?? 0)) continue;
    let to = from + whole.length;
    while (to < line.length && read(line.slice(from, to)) !== whole) to++;
    calls.push({ from, to, name: valueOf(name), path: valueOf(path) });
  }
  return calls;
}

export interface BegunCall {
  /** Where `response(` starts in its line. */
  readonly from: number;
  readonly quoting: Quoting;
  /** Set once the second argument is being typed. */
  readonly name: string | undefined;
  /** What there is of the argument, without its quote. */
  readonly typed: string;
}

/** The call that is unfinished at the end of `before`, a line up to the cursor. */
export function begunCallIn(before: string): BegunCall | undefined {
  const from = before.length > MAX_LINE_CHARS ? undefined : [...before.matchAll(OPENING)].at(-1)?.index;
  if (from === undefined) return undefined;
  const quoting = quotingAfter(before.slice(0, from));
  const [whole, name, , typed = ''] = BEGUN.exec(ESCAPES[quoting].read(before.slice(from))) ?? [];
  return whole === undefined ? undefined : { from, quoting, name: name && valueOf(name), typed };
}

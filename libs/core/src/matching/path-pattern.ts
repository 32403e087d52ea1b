import { InputError } from '../errors/index.js';
import { decodePercent } from '../messages/index.js';

export type Segment =
  | { readonly kind: 'literal'; readonly text: string }
  /** Parameters with the text around them: `{a}.{b}` has the literals `''`, `'.'` and `''`. */
  | { readonly kind: 'template'; readonly literals: readonly string[] }
  | { readonly kind: 'rest' };

const MAX_SEGMENTS = 128;
const ANY_SEGMENT = ['', ''];

/** The values between `literals` in `text`, none of them empty. Earlier values take as much as they can. */
function cut(text: string, literals: readonly string[]): string[] | undefined {
  const first = literals[0] as string;
  const last = literals.at(-1) as string;
  if (!text.startsWith(first) || !text.endsWith(last)) return undefined;
  const values: string[] = [];
  let end = text.length - last.length;
  for (let index = literals.length - 2; index > 0; index--) {
    const literal = literals[index] as string;
    const start = text.lastIndexOf(literal, end - literal.length - 1);
    if (start <= first.length) return undefined;
    values.unshift(text.slice(start + literal.length, end));
    end = start;
  }
  return end > first.length ? [text.slice(first.length, end), ...values] : undefined;
}

/** The still-encoded values that a template segment takes from `raw`. Clients differ on encoding its literal parts. */
export function captureSegment(raw: string, literals: readonly string[]): string[] | undefined {
  const values = cut(raw, literals);
  return (
    values ??
    (raw.includes('%') ? cut(decodePercent(raw), literals)?.map((value) => encodeURIComponent(value)) : undefined)
  );
}

/** API Gateway's spelling of a last parameter that takes the rest of the path, slashes included. */
const GREEDY = /^\{([^{}]+)\+\}$/;

/** A path such as `/orders/{id}`, `/files/{name}.{type}`, `/files/{key+}` or, where wildcards are allowed, `/files/*`. */
export class PathPattern {
  readonly segments: readonly Segment[];
  /** One for each captured value, in order. A `*` is named by its position among the wildcards: `0`, `1`. */
  readonly names: readonly string[];
  /** Sorts more literal patterns first. */
  readonly rank: string;

  constructor(
    readonly source: string,
    { wildcards }: { wildcards: boolean },
  ) {
    const texts = source.replace(/^\//, '').split('/');
    if (texts.length > MAX_SEGMENTS)
      throw new InputError({ message: `A path may have at most ${MAX_SEGMENTS} segments.` });
    const names: string[] = [];
    let stars = 0;
    this.segments = texts.map((text, index): Segment => {
      const greedyName = index === texts.length - 1 ? GREEDY.exec(text)?.[1] : undefined;
      if (greedyName !== undefined) {
        names.push(greedyName);
        return { kind: 'rest' };
      }
      const pieces = text.split(wildcards ? /(\{[^{}]+\}|\*+)/ : /(\{[^{}]+\})/);
      const literals = pieces.filter((_, at) => at % 2 === 0).map(decodePercent);
      if (/[{}]/.test(pieces.filter((_, at) => at % 2 === 0).join(''))) {
        throw new InputError({
          message: `The braces in the path ${source} do not pair up.`,
          fix: 'Write a parameter as {name}.',
        });
      }
      names.push(
        ...pieces
          .filter((_, at) => at % 2 === 1)
          .map((name) => (name.startsWith('*') ? String(stars++) : name.slice(1, -1))),
      );
      if (pieces.length === 1) return { kind: 'literal', text: decodePercent(text) };
      if (/^\*+$/.test(text) && index === texts.length - 1) return { kind: 'rest' };
      return { kind: 'template', literals: pieces.length === 3 && literals.join('') === '' ? ANY_SEGMENT : literals };
    });
    this.names = names;
    this.rank = rankOf(this.segments);
  }

  /** The still-encoded values of `names`, when the pattern matches. */
  capture(raw: readonly string[]): string[] | undefined {
    const captures: string[] = [];
    for (const [index, segment] of this.segments.entries()) {
      const text = raw[index];
      if (text === undefined) return undefined;
      if (segment.kind === 'rest') return [...captures, raw.slice(index).join('/')];
      const values = segment.kind === 'template' ? captureSegment(text, segment.literals) : undefined;
      if (segment.kind === 'template' ? !values : decodePercent(text) !== segment.text) return undefined;
      captures.push(...(values ?? []));
    }
    return raw.length === this.segments.length ? captures : undefined;
  }
}

/** Catch-alls last; before that, most literal segments, most literal text beside parameters, leftmost literal. */
function rankOf(segments: readonly Segment[]): string {
  const descending = (count: number): string => String(9999 - Math.min(count, 9999)).padStart(4, '0');
  const beside = segments.map((segment) => (segment.kind === 'template' ? segment.literals.join('').length : 0));
  return [
    Number(segments.at(-1)?.kind === 'rest'),
    descending(segments.filter(({ kind }) => kind === 'literal').length),
    descending(beside.reduce((sum, length) => sum + length, 0)),
    ...segments.map(({ kind }) => ({ literal: 0, template: 1, rest: 2 })[kind]),
  ].join('');
}

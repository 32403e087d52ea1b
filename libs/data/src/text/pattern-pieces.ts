import type { AST } from '@eslint-community/regexpp';
import type { Random } from '@mockforge/core';
import { CharacterSet } from './character-set.js';

/** Ends a draft whose repetitions of repetitions write nothing. */
const MAX_STEPS = 500_000;

/** One attempt at a matching string. */
export interface Draft {
  readonly random: Random;
  /** Whether to use punctuation and unusual counts. */
  readonly wide: boolean;
  /** A text to follow wherever the pattern allows its character. */
  readonly model: string | undefined;
  readonly characters: string[];
  /** By position, the sets that look-aheads want the character there to be in. */
  readonly wishes: (CharacterSet[] | undefined)[];
  readonly captures: Map<AST.CapturingGroup, readonly string[]>;
  minLength: number;
  maxLength: number;
  lookingAhead: boolean;
  steps: number;
}

/** A part of a pattern, with the shortest and longest text that it matches. */
export interface Piece {
  readonly min: number;
  readonly max: number;
  /** Appends a match, of `least` to `most` characters if it can. */
  write(draft: Draft, least: number, most: number): void;
}

const EMPTY: Piece = { min: 0, max: 0, write: () => undefined };
/** Multiplies so that none of something endless is nothing. */
const times = (count: number, length: number): number => (count === 0 || length === 0 ? 0 : count * length);

export function character(set: CharacterSet): Piece {
  return {
    min: set.isEmpty ? Infinity : 1,
    max: 1,
    write(draft) {
      const { characters, wishes, model } = draft;
      const at = characters.length;
      draft.steps++;
      if (set.isEmpty) return;
      const modelled = wishes[at] ? undefined : model?.[at];
      characters.push(modelled && set.has(modelled) ? modelled : set.pick(draft.random, draft.wide, wishes[at]));
      if (draft.lookingAhead) (wishes[at] ??= []).push(set);
    },
  };
}

/** `outermost` makes the sequence long enough for what its look-aheads have wished for. */
export function sequence(pieces: readonly Piece[], outermost = false): Piece {
  const after = [{ min: 0, max: 0 }];
  for (const { min, max } of pieces.toReversed())
    after.push({ min: min + (after.at(-1)?.min ?? 0), max: max + (after.at(-1)?.max ?? 0) });
  const whole = after.pop() ?? EMPTY;
  after.reverse();
  return {
    min: whole.min,
    max: whole.max,
    write(draft, least, most) {
      const start = draft.characters.length;
      for (const [index, piece] of pieces.entries()) {
        const rest = after[index] ?? EMPTY;
        const at = draft.characters.length;
        const missing = Math.max(start + least, outermost ? draft.wishes.length : 0) - at;
        const room = Math.min(start + most, draft.maxLength) - at - rest.min;
        piece.write(draft, Math.max(0, missing - rest.max), room);
      }
    },
  };
}

function alternation(options: readonly Piece[]): Piece {
  if (options.length === 1 && options[0]) return options[0];
  const min = Math.min(...options.map((option) => option.min));
  return {
    min,
    max: Math.max(...options.map((option) => option.max)),
    write(draft, least, most) {
      const fitting = options.filter((option) => option.min <= most && option.max >= least);
      const written = draft.wide ? fitting : fitting.filter((option) => option.max > 0);
      const pool = [written, fitting].find(({ length }) => length > 0) ?? options.filter((each) => each.min === min);
      draft.random.pick(pool).write(draft, least, most);
    },
  };
}

/** How often to repeat, between `fewest` and `most` times. */
function countFor({ random, wide, lookingAhead }: Draft, fewest: number, most: number, run: boolean): number {
  if (wide || lookingAhead) return random.int(fewest, Math.min(most, fewest + (run ? 8 : 3)));
  const [low, high] = run ? [Math.min(5, Math.ceil(most / 2)), 10] : [0, 2];
  return random.int(Math.min(most, Math.max(fewest, low)), Math.min(most, Math.max(fewest, high)));
}

/** `run` marks a repeated letter or digit, which reads best at the length of a word. */
function repetition(piece: Piece, { min, max }: AST.Quantifier, run: boolean): Piece {
  const fewest = piece.min === 0 ? 0 : min;
  return {
    min: times(min, piece.min),
    max: times(max, piece.max),
    write(draft, least, most) {
      const needed = least > 0 && piece.max > 0 ? Math.max(1, Math.ceil(least / piece.max)) : 0;
      const allowed = Math.max(fewest, Math.min(max, Math.floor(Math.max(0, most) / Math.max(1, piece.min))));
      const count = countFor(draft, Math.min(allowed, Math.max(fewest, needed)), allowed, run);
      const start = draft.characters.length;
      for (let left = count - 1; left >= 0 && ++draft.steps < MAX_STEPS; left--) {
        const written = draft.characters.length - start;
        const missing = least - written - times(left, piece.max);
        piece.write(draft, Math.max(0, missing), most - written - times(left, piece.min));
      }
    },
  };
}

/** Writes nothing, but leaves wishes for the characters that follow. */
export function lookahead(piece: Piece, toTheEnd: boolean): Piece {
  return {
    ...EMPTY,
    write(draft) {
      const { lookingAhead, characters } = draft;
      const start = characters.length;
      draft.lookingAhead = true;
      piece.write(draft, toTheEnd ? draft.minLength - start : 0, draft.maxLength - start);
      if (toTheEnd) draft.maxLength = draft.minLength = characters.length;
      draft.lookingAhead = lookingAhead;
      characters.length = start;
    },
  };
}

function capture(piece: Piece, group: AST.CapturingGroup): Piece {
  if (group.references.length === 0) return piece;
  return {
    ...piece,
    write(draft, least, most) {
      const start = draft.characters.length;
      piece.write(draft, least, draft.random.int(Math.min(least, most), most));
      draft.captures.set(group, draft.characters.slice(start));
    },
  };
}

function backreference(groups: readonly AST.CapturingGroup[]): Piece {
  return {
    min: 0,
    max: Infinity,
    write(draft) {
      for (const each of groups.flatMap((group) => draft.captures.get(group) ?? []))
        if (++draft.steps < MAX_STEPS) draft.characters.push(each);
    },
  };
}

/** Negative look-arounds and word boundaries are left to chance, and to the check of the finished text. */
function assertion(node: AST.Assertion, flags: string): Piece {
  if ((node.kind !== 'lookahead' && node.kind !== 'lookbehind') || node.negate) return EMPTY;
  const piece = piecesOf(node.alternatives, flags);
  if (node.kind === 'lookahead') return lookahead(piece, node.raw.endsWith('$)'));
  return {
    ...EMPTY,
    write: (draft) => (draft.characters.length > 0 ? undefined : piece.write(draft, 0, draft.maxLength)),
  };
}

function setOf(node: AST.Element, flags: string): CharacterSet | undefined {
  if (node.type === 'Character') return CharacterSet.only(String.fromCodePoint(node.value));
  const isClass = ['CharacterClass', 'CharacterSet', 'ExpressionCharacterClass'].includes(node.type);
  return isClass ? CharacterSet.matching(node.raw, flags) : undefined;
}

function pieceOf(node: AST.Element, flags: string): Piece {
  switch (node.type) {
    case 'Assertion':
      return assertion(node, flags);
    case 'Group':
      return piecesOf(node.alternatives, flags);
    case 'CapturingGroup':
      return capture(piecesOf(node.alternatives, flags), node);
    case 'Backreference':
      return backreference([node.resolved].flat());
    case 'Quantifier': {
      const set = setOf(node.element, flags);
      return repetition(set ? character(set) : pieceOf(node.element, flags), node, set?.isWordLike ?? false);
    }
    default:
      return character(setOf(node, flags) as CharacterSet);
  }
}

export function piecesOf(alternatives: readonly AST.Alternative[], flags: string, outermost = false): Piece {
  const piecesIn = ({ elements }: AST.Alternative): Piece[] => elements.map((element) => pieceOf(element, flags));
  return alternation(alternatives.map((alternative) => sequence(piecesIn(alternative), outermost)));
}

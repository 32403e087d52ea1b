import type { Random } from '@mockforge/core';

const charactersFrom = (first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, offset) => String.fromCodePoint(first + offset));

const PRINTABLE = charactersFrom(0x20, 0x7e);
/** Searched in turn for a set with no printable ASCII: letters and symbols first, control characters last. */
const OTHER_RANGES = [
  [0xa1, 0xd7ff],
  [0xe000, 0x1ffff],
  [0x00, 0xa0],
] as const;
const MAX_OTHERS = 64;

/** The characters that one position of a pattern allows. The engine itself decides, so `\p{..}` needs no tables. */
export class CharacterSet {
  /** Letters and digits where the set has any, since they read best and are safe in a URL. */
  readonly #usual: readonly string[];
  readonly #all: readonly string[];
  readonly isWordLike: boolean;

  static matching(source: string, flags: string): CharacterSet {
    const regex = new RegExp(`^${source}$`, flags.replace('m', ''));
    const has = (character: string): boolean => regex.test(character);
    const members = PRINTABLE.filter(has);
    for (const [first, last] of members.length > 0 ? [] : OTHER_RANGES) {
      for (let point = first; point <= last && members.length < MAX_OTHERS; point++)
        if (has(String.fromCodePoint(point))) members.push(String.fromCodePoint(point));
      if (members.length > 0) break;
    }
    return new CharacterSet(members, has);
  }

  static only(character: string): CharacterSet {
    return new CharacterSet([character], (other) => other === character);
  }

  private constructor(
    members: readonly string[],
    readonly has: (character: string) => boolean,
  ) {
    const plain = members.filter((character) => /[a-z\d]/i.test(character));
    const lower = plain.filter((character) => /[a-z]/.test(character));
    const openEnded = members.length > PRINTABLE.length * 0.8 && lower.length > 0;
    this.#all = members;
    this.#usual = openEnded ? lower : plain.length > 0 ? plain : members;
    this.isWordLike = plain.length > 0 || !members.some((character) => character <= '~');
  }

  get isEmpty(): boolean {
    return this.#all.length === 0;
  }

  /** A member that is in each of `others` too, if there is one. `wide` includes punctuation. */
  pick(random: Random, wide: boolean, others: readonly CharacterSet[] = []): string {
    const pool = wide ? this.#all : this.#usual;
    if (others.length === 0) return random.pick(pool);
    const shared = (character: string): boolean => this.has(character) && others.every((set) => set.has(character));
    const pools = [pool, this.#all, others.flatMap((set) => set.#all)].map((each) => each.filter(shared));
    return random.pick(pools.find(({ length }) => length > 0) ?? pool);
  }
}

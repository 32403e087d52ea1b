import { compileRegex, type SafeRegex } from '../runtime/index.js';

/** The value of `/pattern/flags`. Its state is private, so an expression can read no member of it. */
export class RegexLiteral {
  readonly #regex: SafeRegex;
  readonly #flags: string;

  constructor(source: string, flags: string) {
    this.#regex = compileRegex(source, flags);
    this.#flags = flags;
  }

  get regex(): SafeRegex {
    return this.#regex;
  }

  get global(): boolean {
    return this.#flags.includes('g');
  }

  toJSON(): string {
    return `/${this.#regex.source}/${this.#flags}`;
  }
}

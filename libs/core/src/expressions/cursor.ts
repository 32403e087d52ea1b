import jsep from 'jsep';
import { InputError } from '../errors/index.js';
import { TEMPLATE_LIMITS } from './limits.js';
import type { Syntax } from './syntax.js';

/** The part of jsep's parser class that this language builds on. Its typings leave the class out. */
interface Jsep {
  index: number;
  readonly expr: string;
  readonly char: string;
  gobbleSpaces(): void;
  gobbleToken(): Syntax | false;
  gobbleBinaryOp(): string | false;
  gobbleExpression(): Syntax | false;
  gobbleStringLiteral(): { readonly value: string };
  runHook(name: 'after-expression', node: Syntax): Syntax;
  throwError(message: string): never;
}

// Subclassing leaves jsep's global operator tables and hooks untouched.
const { Jsep } = jsep as unknown as { Jsep: new (text: string) => Jsep };

/** A position in an expression's text. Every pattern given to it must be sticky. */
export class Cursor extends Jsep {
  readonly #cut: boolean;

  /** `text` may run on past the expression, as the rest of a template does. */
  constructor(text: string) {
    super(text.slice(0, TEMPLATE_LIMITS.expressionChars + 1));
    this.#cut = text.length > TEMPLATE_LIMITS.expressionChars;
  }

  sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.index;
    return pattern.test(this.expr);
  }

  take(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.index;
    const match = pattern.exec(this.expr);
    if (match === null) return undefined;
    this.index = pattern.lastIndex;
    return match;
  }

  /** Steps over any spaces, and over `text` if it comes next. */
  skip(text: string): boolean {
    this.gobbleSpaces();
    const found = this.expr.startsWith(text, this.index);
    if (found) this.index += text.length;
    return found;
  }

  expect(text: string): void {
    if (!this.skip(text)) this.fail(text);
  }

  expectEnd(): void {
    this.gobbleSpaces();
    if (this.#cut || this.index < this.expr.length) this.fail('an operator or the end');
  }

  fail(expected: string): never {
    const found = this.index < this.expr.length ? JSON.stringify(this.char) : 'the end';
    return this.throwError(`Expected ${expected} but found ${found}`);
  }

  override throwError(message: string): never {
    if (this.#cut && this.index >= this.expr.length) {
      throw new InputError({
        message: `An expression may have at most ${TEMPLATE_LIMITS.expressionChars} characters.`,
      });
    }
    throw new InputError({
      message: `${message.slice(0, 120)}.`,
      fix: `Check the syntax near ${JSON.stringify(this.expr.slice(Math.max(0, this.index - 20), this.index + 10))}.`,
    });
  }
}

import { InputError } from '../errors/index.js';
import type { Evaluate } from '../expressions/compiled.js';
import type { ExpressionCompiler } from '../expressions/compiler.js';
import { checkOutputSize, TEMPLATE_LIMITS } from '../expressions/limits.js';
import { pathOf } from '../expressions/syntax.js';
import { isNumeric } from '../expressions/values.js';
import { type Dialect, type Quoting, quotingAfter } from './escapes.js';
import { type Outline, outlineOf, type Section } from './outline.js';
import { blockOf, type Budget, compileSection, type Render } from './sections.js';
import { type Token, tokensOf, type ValueTag } from './tags.js';

/** Literal text, or what renders a part. */
export type Piece = string | Render;

/** One function for a run of pieces; a string when they are all literal. */
export function joinPieces(pieces: readonly Piece[]): Piece {
  const steps: { readonly render: Render; after: string }[] = [];
  let start = '';
  for (const piece of pieces) {
    const last = steps.at(-1);
    if (typeof piece !== 'string') steps.push({ render: piece, after: '' });
    else if (last) last.after += piece;
    else start += piece;
  }
  if (steps.length === 0) return start;
  return (scope, frame) => {
    let output = start;
    for (const { render, after } of steps) {
      output += render(scope, frame) + after;
      checkOutputSize(output.length);
    }
    return output;
  };
}

const renderOf = (piece: Piece): Render => (typeof piece === 'string' ? () => piece : piece);

/** @throws InputError */
export function readTemplate(source: string, dialect: Dialect): Token[] {
  if (source.length > TEMPLATE_LIMITS.sourceChars) {
    throw new InputError({ message: `A template may have at most ${TEMPLATE_LIMITS.sourceChars} characters.` });
  }
  return [...tokensOf(source, dialect.hasStrings)];
}

export function compileTagValue({ expression }: ValueTag, compiler: ExpressionCompiler): Evaluate {
  // Messaging APIs number their placeholders, and Handlebars too reads `{{1}}` as a name.
  if (expression.type === 'literal' && isNumeric(expression.value)) {
    throw new InputError({
      message: `The name ${String(expression.value)} is not known here.`,
      fix: 'Remove the braces.',
    });
  }
  return compiler.value(expression);
}

/** Walks an outline once, following the quotes of its literal text so that each tag knows whether it is in a string. */
class TextCompiler {
  readonly budget: Budget = { iterations: 0 };
  #quoting: Quoting = 'outside';

  constructor(private readonly dialect: Dialect) {}

  outline(outline: Outline, compiler: ExpressionCompiler): Piece {
    return joinPieces(
      outline.map((part) => {
        if (typeof part === 'string') return this.#literal(part);
        return part.kind === 'value' ? this.#value(part, compiler) : this.#section(part, compiler);
      }),
    );
  }

  #literal(text: string): string {
    if (this.dialect.hasStrings) this.#quoting = quotingAfter(text, this.#quoting);
    return this.dialect.literal(text);
  }

  #value(tag: ValueTag, compiler: ExpressionCompiler): Render {
    if (this.#quoting === 'escape') {
      throw new InputError({ message: 'A backslash would escape the start of an inserted value.', fix: 'Double it.' });
    }
    const { expression } = tag;
    const isJsonText =
      this.dialect.hasStrings && expression.type === 'call' && pathOf(expression.callee)?.[0] === 'json';
    const write = this.dialect.writer(this.#quoting === 'inside', tag.raw || isJsonText);
    const value = compileTagValue(tag, compiler);
    return (scope, frame) => write(value(scope, frame));
  }

  #section(section: Section, compiler: ExpressionCompiler): Render {
    const block = blockOf(section);
    const before = this.#quoting;
    const body = renderOf(this.outline(section.body, block ? compiler.inside(block) : compiler));
    const afterBody = this.#quoting;
    this.#quoting = before;
    const otherwise = renderOf(this.outline(section.otherwise, compiler));
    // Otherwise the escaping of a later value would depend on the request.
    if (afterBody !== this.#quoting || (block?.loops && afterBody !== before)) {
      throw new InputError({
        message: `A quoted string starts or ends inside {{#${section.name}}}, but not both.`,
        fix: 'Put both of its quotes inside the block, or both outside.',
      });
    }
    return compileSection(section, { body, otherwise }, compiler, this.budget);
  }
}

/** @throws InputError */
export function compileTokens(tokens: readonly Token[], dialect: Dialect, compiler: ExpressionCompiler): Piece {
  const text = new TextCompiler(dialect);
  const piece = text.outline(outlineOf(tokens), compiler);
  if (typeof piece === 'string') return piece;
  const { budget } = text;
  return (scope) => {
    budget.iterations = TEMPLATE_LIMITS.loopIterations;
    return piece(scope);
  };
}

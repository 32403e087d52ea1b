import { parse } from 'handlebars/dist/cjs/handlebars/compiler/base.js';
import { InputError } from '../errors/index.js';
import { TEMPLATE_LIMITS } from '../expressions/limits.js';
import type { BlockHead, Tag, Token, ValueTag } from './tags.js';

export interface Section extends BlockHead {
  readonly kind: 'section';
  readonly body: Outline;
  readonly otherwise: Outline;
}

/** A template as a tree, with Handlebars' rules for white space applied. */
export type Outline = readonly (string | ValueTag | Section)[];

/** Handlebars would describe these faults in terms of the skeleton, which the user never wrote. */
function checkBlocks(tokens: readonly Token[]): void {
  const open: { readonly name: string; ended: boolean; depth: number }[] = [];
  const refuse = (message: string, fix: string): InputError => new InputError({ message, fix });
  for (const token of tokens) {
    if (typeof token === 'string') continue;
    const innermost = open.at(-1);
    if (token.kind === 'open') open.push({ name: token.head.name, ended: false, depth: (innermost?.depth ?? 0) + 1 });
    if (token.kind === 'close' && open.pop()?.name !== token.name) {
      const fix = innermost ? `Close {{#${innermost.name}}} first.` : 'Remove it.';
      throw refuse(`{{/${token.name}}} closes no open block.`, fix);
    }
    if (token.kind === 'else') {
      if (!innermost || innermost.ended) throw refuse('{{else}} is out of place.', 'Give a block at most one, last.');
      if (token.head) innermost.depth++;
      else innermost.ended = true;
    }
    if ((open.at(-1)?.depth ?? 0) > TEMPLATE_LIMITS.blockDepth) {
      const message = `Blocks and their else-chains may be at most ${TEMPLATE_LIMITS.blockDepth} deep.`;
      throw refuse(message, 'Split the template.');
    }
  }
  const unclosed = open.at(-1)?.name;
  if (unclosed !== undefined) throw refuse(`{{#${unclosed}}} is not closed.`, `Add {{/${unclosed}}}.`);
}

function skeletonContent(tag: Tag, index: number): string {
  switch (tag.kind) {
    case 'value':
      return `t${index}`;
    case 'open':
      return `#block t${index}`;
    case 'else':
      return tag.head ? `else block t${index}` : 'else';
    case 'close':
      return '/block';
    case 'comment':
      return '!';
  }
}

/** A token as Handlebars is shown it: a number stands for an expression, and for all of a text but its outer spaces. */
function skeletonOf(token: Token, index: number): string {
  if (typeof token !== 'string') {
    return `{{${token.trimsBefore ? '~' : ''}${skeletonContent(token, index)}${token.trimsAfter ? '~' : ''}}}`;
  }
  const end = token.trimEnd().length;
  return end === 0 ? token : `${token.slice(0, token.length - token.trimStart().length)}${index}${token.slice(end)}`;
}

function outlineFrom(program: hbs.AST.Program | undefined, tokens: readonly Token[]): Outline {
  const tagAt = (node: hbs.AST.Node | undefined): Token | undefined =>
    tokens[Number((node as hbs.AST.PathExpression).original.slice(1))];
  return (program?.body ?? []).flatMap((statement): Outline => {
    if (statement.type === 'ContentStatement') {
      const { value } = statement as hbs.AST.ContentStatement;
      return [value.replace(/\d+/, (index) => (tokens[Number(index)] as string).trim())];
    }
    if (statement.type === 'MustacheStatement')
      return [tagAt((statement as hbs.AST.MustacheStatement).path) as ValueTag];
    if (statement.type !== 'BlockStatement') return [];
    const { params, program: body, inverse } = statement as hbs.AST.BlockStatement;
    const { head } = tagAt(params[0]) as { head: BlockHead };
    return [{ ...head, kind: 'section', body: outlineFrom(body, tokens), otherwise: outlineFrom(inverse, tokens) }];
  });
}

/** @throws InputError */
export function outlineOf(tokens: readonly Token[]): Outline {
  checkBlocks(tokens);
  return outlineFrom(parse(tokens.map(skeletonOf).join('')), tokens);
}

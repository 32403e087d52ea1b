/** A parsed expression. The three capitalised kinds are built by jsep, in its own shapes. */
export type Syntax =
  | { readonly type: 'literal'; readonly value: unknown }
  | { readonly type: 'duration'; readonly ms: number }
  | { readonly type: 'name'; readonly name: string }
  | { readonly type: 'context'; readonly up: number }
  | { readonly type: 'data'; readonly name: string; readonly up: number }
  | { readonly type: 'jsonPath'; readonly source: string }
  | { readonly type: 'member'; readonly object: Syntax; readonly key: Syntax }
  | { readonly type: 'call'; readonly callee: Syntax; readonly args: readonly Syntax[] }
  | { readonly type: 'list'; readonly items: readonly Syntax[] }
  | { readonly type: 'record'; readonly entries: readonly (readonly [string, Syntax])[] }
  | { readonly type: 'UnaryExpression'; readonly operator: string; readonly argument: Syntax }
  | { readonly type: 'BinaryExpression'; readonly operator: string; readonly left: Syntax; readonly right: Syntax }
  | {
      readonly type: 'ConditionalExpression';
      readonly test: Syntax;
      readonly consequent: Syntax;
      readonly alternate: Syntax;
    };

export type SyntaxOf<Type extends Syntax['type']> = Extract<Syntax, { type: Type }>;

export const literal = (value: unknown): Syntax => ({ type: 'literal', value });

export const memberOf = (object: Syntax, key: string | number): Syntax => ({
  type: 'member',
  object,
  key: literal(key),
});

export function stringOf(node: Syntax | undefined): string | undefined {
  return node?.type === 'literal' && typeof node.value === 'string' ? node.value : undefined;
}

/** The parts of a plain dotted name such as `request.body.id`. */
export function pathOf(node: Syntax): [root: string, ...members: string[]] | undefined {
  if (node.type === 'name') return [node.name];
  if (node.type !== 'member') return undefined;
  const key = stringOf(node.key);
  const path = key === undefined ? undefined : pathOf(node.object);
  if (key !== undefined) path?.push(key);
  return path;
}

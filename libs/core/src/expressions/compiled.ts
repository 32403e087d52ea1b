import type { FunctionLibrary, Scope, Site } from './scope.js';
import type { Syntax } from './syntax.js';

/** One running `each`, `with` or `repeat` block. */
export interface Frame {
  readonly parent: Frame | undefined;
  value: unknown;
  key: string | number;
  index: number;
  readonly count: number;
}

/** The same block as the compiler sees it. */
export interface Block {
  /** Whether `this` means the block's value inside it. */
  readonly setsContext: boolean;
  readonly loops: boolean;
  /** From `as |value key|`. */
  readonly parameters: readonly string[];
}

export type Evaluate<T = unknown> = (scope: Scope, frame?: Frame) => T;

/** All that gives a name its meaning. */
export interface Surroundings {
  readonly site: Site;
  readonly libraries: readonly FunctionLibrary[];
  /** In a text, unlike a condition, `{{path}}` is more likely somebody else's placeholder than a shorthand. */
  readonly inText: boolean;
  /** Innermost first. */
  readonly blocks: readonly Block[];
}

/** How the parts of the compiler reach back into it for the expressions that theirs contain. */
export interface Compiler extends Surroundings {
  /** May give a `Lookup` or a callable, so that members can be read from it. */
  reference(node: Syntax): Evaluate;
  /** Gives plain data. */
  value(node: Syntax): Evaluate;
  test(node: Syntax): Evaluate<boolean>;
}

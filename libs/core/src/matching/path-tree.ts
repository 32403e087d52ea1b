import { decodePercent } from '../messages/index.js';
import { captureSegment, type PathPattern, type Segment } from './path-pattern.js';

export interface PathMatch<T> {
  readonly value: T;
  /** Still percent-encoded. */
  readonly captures: readonly string[];
}

class TreeNode<T> {
  value: T | undefined;
  literals: Map<string, TreeNode<T>> | undefined;
  /** Templates and the rest wildcard, by their shape. */
  patterns: Map<string, TreeNode<T>> | undefined;

  constructor(readonly segment?: Segment) {}

  childrenFor(segment: Segment): [children: Map<string, TreeNode<T>>, key: string] {
    if (segment.kind === 'literal') return [(this.literals ??= new Map<string, TreeNode<T>>()), segment.text];
    return [
      (this.patterns ??= new Map<string, TreeNode<T>>()),
      segment.kind === 'rest' ? '*' : JSON.stringify(segment.literals),
    ];
  }
}

const NO_CAPTURES: readonly string[] = [];

/** One value for each shape of path. A lookup or a change costs the same however many paths there are. */
export class PathTree<T> {
  readonly #root = new TreeNode<T>();

  /** The value at `pattern`, made by `create` if there is none. Patterns that differ only in names share it. */
  ensure(pattern: PathPattern, create: () => T): T {
    let node = this.#root;
    for (const segment of pattern.segments) {
      const [children, key] = node.childrenFor(segment);
      let child = children.get(key);
      if (!child) children.set(key, (child = new TreeNode(segment)));
      node = child;
    }
    return (node.value ??= create());
  }

  delete(pattern: PathPattern): void {
    const isEmptyAfter = (node: TreeNode<T>, depth: number): boolean => {
      const segment = pattern.segments[depth];
      if (segment) {
        const [children, key] = node.childrenFor(segment);
        const child = children.get(key);
        if (child && isEmptyAfter(child, depth + 1)) children.delete(key);
      } else node.value = undefined;
      return node.value === undefined && !node.literals?.size && !node.patterns?.size;
    };
    isEmptyAfter(this.#root, 0);
  }

  /** Every value whose path matches, in no particular order. */
  match(segments: readonly string[]): PathMatch<T>[] {
    const matches: PathMatch<T>[] = [];
    collect(this.#root, segments, 0, NO_CAPTURES, matches);
    return matches;
  }
}

function collect<T>(
  node: TreeNode<T>,
  segments: readonly string[],
  depth: number,
  captures: readonly string[],
  matches: PathMatch<T>[],
): void {
  const raw = segments[depth];
  if (raw === undefined) {
    if (node.value !== undefined) matches.push({ value: node.value, captures });
    return;
  }
  const literal = node.literals?.get(decodePercent(raw));
  if (literal) collect(literal, segments, depth + 1, captures, matches);
  if (!node.patterns) return;
  for (const child of node.patterns.values()) {
    if (child.segment?.kind === 'template') {
      const values = captureSegment(raw, child.segment.literals);
      if (values)
        collect(child, segments, depth + 1, captures.length === 0 ? values : [...captures, ...values], matches);
    } else collect(child, segments, segments.length, [...captures, segments.slice(depth).join('/')], matches);
  }
}

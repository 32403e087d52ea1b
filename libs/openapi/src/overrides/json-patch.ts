import {
  isObject,
  type Json,
  jsonEquals,
  type JsonObject,
  member,
  type PatchDefinition,
  pointerStep,
  setMember,
} from '@mockforge/core';

/** One step of a patch, with its pointers split and its value ready. */
export interface Change {
  readonly op: PatchDefinition['op'];
  readonly path: readonly string[];
  readonly from: readonly string[];
  readonly value: Json;
  readonly merges: boolean;
}

export interface PatchOptions {
  /** Gives what a value stands for, as for a `$ref`. */
  readonly resolve?: (value: Json | undefined) => Json | undefined;
  /** For a value whose optional parts may be absent: missing parents are made, and nothing need be there to go. */
  readonly lenient?: boolean;
}

export class PatchError extends Error {
  /** `blocker` is the value that could not be entered. */
  constructor(
    message: string,
    readonly blocker?: Json,
  ) {
    super(message);
  }
}

const nothingAt = (path: readonly string[], blocker?: Json): PatchError =>
  new PatchError(`there is nothing at ${path.map(pointerStep).join('')}`, blocker);

const indexIn = (list: readonly Json[], key: string): number =>
  key === '-' ? list.length : /^(0|[1-9]\d*)$/.test(key) ? Number(key) : NaN;

function childOf(node: Json | undefined, key: string): Json | undefined {
  return Array.isArray(node) ? node[indexIn(node, key)] : isObject(node) ? member(node, key) : undefined;
}

/** Objects are merged member by member, and lists are joined. */
function merged(base: Json | undefined, added: Json, options: PatchOptions): Json {
  const old = options.resolve?.(base) ?? base;
  if (Array.isArray(old) && Array.isArray(added)) return [...old, ...added];
  if (!isObject(old) || !isObject(added)) return added;
  const result: JsonObject = { ...old };
  for (const [key, value = null] of Object.entries(added))
    setMember(result, key, merged(member(old, key), value, options));
  return result;
}

function read(root: Json, path: readonly string[], { resolve }: PatchOptions): Json | undefined {
  return path.reduce<Json | undefined>((node, key) => childOf(resolve?.(node) ?? node, key), root);
}

/** Copies the containers along the path, and shares all else with `node`. Undefined for `value` removes. */
function write(
  node: Json | undefined,
  change: Pick<Change, 'op' | 'path' | 'merges'>,
  value: Json | undefined,
  options: PatchOptions,
  depth = 0,
): Json {
  const { op, path, merges } = change;
  if (depth === path.length) return merges && value !== undefined ? merged(node, value, options) : (value ?? null);
  const key = path[depth] as string;
  const { lenient = false } = options;
  const found = options.resolve?.(node) ?? node;
  const holder = lenient && value !== undefined ? (found ?? (/^(\d+|-)$/.test(key) ? [] : {})) : found;
  const [child, isLast] = [childOf(holder, key), depth === path.length - 1];
  if (lenient && child === undefined && value === undefined) return holder ?? null;
  const inserts = isLast && op === 'add';
  if (typeof holder !== 'object' || holder === null || (child === undefined && !inserts && !lenient))
    throw nothingAt(path.slice(0, depth + 1), holder);
  const removes = isLast && value === undefined;
  if (Array.isArray(holder)) {
    const index = lenient ? Math.min(indexIn(holder, key), holder.length) : indexIn(holder, key);
    if (!(index <= holder.length))
      throw new PatchError(
        `the list at ${path.slice(0, depth).map(pointerStep).join('') || 'the top'} has no place ${key}`,
      );
    const items = removes ? [] : [write(inserts ? undefined : child, change, value, options, depth + 1)];
    return holder.toSpliced(index, inserts ? 0 : 1, ...items);
  }
  if (removes) return Object.fromEntries(Object.entries(holder).filter(([name]) => name !== key));
  const copy = { ...holder };
  setMember(copy, key, write(child, change, value, options, depth + 1));
  return copy;
}

/**
 * Applies one step of RFC 6902 to a copy. json-p3's own patch changes its input, which an example shares with every
 * request, and can follow no `$ref`. Undefined when it is a `test` that fails. @throws PatchError
 */
export function applyChange(root: Json, change: Change, options: PatchOptions = {}): Json | undefined {
  const { op, path, from, value, merges } = change;
  if (op === 'test') return jsonEquals(read(root, path, options), value) ? root : undefined;
  if (op !== 'move' && op !== 'copy') return write(root, change, op === 'remove' ? undefined : value, options);
  const moved = read(root, from, options);
  if (moved === undefined && options.lenient) return root;
  if (moved === undefined)
    throw nothingAt(
      from,
      from.map((_, end) => read(root, from.slice(0, end), options)).findLast((each) => each !== undefined),
    );
  if (op === 'move' && from.every((key, index) => key === path[index])) {
    if (from.length < path.length) throw new PatchError('a value cannot move into itself');
    return root;
  }
  const rest = op === 'move' ? write(root, { op: 'remove', path: from, merges }, undefined, options) : root;
  return write(rest, { op: 'add', path, merges }, moved, options);
}

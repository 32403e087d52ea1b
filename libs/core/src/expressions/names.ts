import { closestName, InputError } from '../errors/index.js';
import { member } from '../json/index.js';
import type { Block, Evaluate, Frame, Surroundings } from './compiled.js';
import { findFunction, functionNames } from './functions.js';
import type { NameTree } from './scope.js';
import type { SyntaxOf } from './syntax.js';
import { readMember } from './values.js';

const SHORTHANDS = ['header', 'headers', 'query', 'cookie', 'cookies', 'body', 'method', 'path'];

const LOOP_DATA: Readonly<Record<string, (frame: Frame) => unknown>> = {
  index: ({ index }) => index,
  key: ({ key }) => key,
  first: ({ index }) => index === 0,
  last: ({ index, count }) => index === count - 1,
};

export function unknownName(name: string, known: Iterable<string>, otherwise: string): InputError {
  const closest = closestName(name, known);
  return new InputError({
    message: `The name ${name} is not known here.`,
    fix: closest === undefined || closest === name ? otherwise : `Did you mean ${closest}?`,
  });
}

export function readMembers(object: Evaluate, keys: readonly string[]): Evaluate {
  return keys.reduce<Evaluate>((inner, key) => (scope, frame) => readMember(inner(scope, frame), key), object);
}

/** Reads from the frame of the `skip + 1`th block, counted outwards, that `accepts`. */
function fromBlock(
  blocks: readonly Block[],
  accepts: (block: Block) => boolean,
  skip: number,
  read: (frame: Frame) => unknown,
): Evaluate | undefined {
  const hops = blocks.flatMap((block, index) => (accepts(block) ? [index] : []))[skip];
  if (hops === undefined) return undefined;
  return (_, innermost) => {
    let frame = innermost;
    for (let hop = 0; hop < hops; hop++) frame = frame?.parent;
    return frame && read(frame);
  };
}

/** `this`, or with `up` the `this` of a block further out. */
export function contextOf({ blocks }: Surroundings, up: number): Evaluate | undefined {
  return fromBlock(
    blocks,
    (block) => block.setsContext,
    up,
    (frame) => frame.value,
  );
}

export function compileLoopData({ name, up }: SyntaxOf<'data'>, { blocks }: Surroundings): Evaluate {
  const read = member(LOOP_DATA, name);
  const evaluate = read && fromBlock(blocks, (block) => block.loops, up, read);
  if (evaluate) return evaluate;
  const known = Object.keys(LOOP_DATA).map((key) => `@${key}`);
  throw unknownName(`@${name}`, known, `Use ${known.join(', ')} inside {{#each}} or {{#repeat}}.`);
}

function blockParameter(name: string, { blocks }: Surroundings): Evaluate | undefined {
  const declares = (block: Block): boolean => block.parameters.includes(name);
  const isValue = blocks.find(declares)?.parameters[0] === name;
  return fromBlock(blocks, declares, 0, (frame) => (isValue ? frame.value : frame.key));
}

/** The first of `path` that `names` lacks, as a fault. */
function undeclared(names: NameTree, path: readonly string[]): InputError | undefined {
  let tree = names;
  for (const [depth, key] of path.entries()) {
    if (tree === true) return undefined;
    const next = member(tree, key);
    if (next === undefined && key === 'length' && depth > 0) return undefined;
    if (next === undefined) {
      const known = Object.keys(tree).map((name) => [...path.slice(0, depth), name].join('.'));
      return unknownName(path.slice(0, depth + 1).join('.'), known, `Use one of ${known.join(', ')}.`);
    }
    tree = next;
  }
  return undefined;
}

/** A name that the site declared, or a shorthand for a part of its request. */
export function siteName(path: readonly string[], hasSuffix: boolean, around: Surroundings): Evaluate | InputError {
  const [root = '', ...keys] = path;
  const { names } = around.site;
  if (Object.hasOwn(names, root)) {
    around.site.onUse?.(path);
    return undeclared(names, path) ?? readMembers((scope) => scope.value(root), keys);
  }
  const isShorthand = SHORTHANDS.includes(root) && undeclared(names, ['request', root]) === undefined;
  if (isShorthand && (!around.inText || hasSuffix || keys.length > 0)) {
    return siteName(['request', ...path], hasSuffix, around);
  }
  if (isShorthand) return unknownName(root, [], `Write request.${root}.`);
  const roots = Object.keys(names);
  const known = [...roots.map((name) => [name, ...keys].join('.')), ...functionNames(around)];
  const otherwise = roots.length > 0 ? `Use a function or one of ${roots.join(', ')}.` : 'Only functions can be used.';
  return unknownName(path.join('.'), known, otherwise);
}

/** Whether a block or the site has taken a name that would otherwise be a function's. */
function isVariable(name: string, { site, blocks }: Surroundings): boolean {
  return Object.hasOwn(site.names, name) || blocks.some((block) => block.parameters.includes(name));
}

/** Whether a dotted name, standing alone, calls a function. Inside a block, `date` or `length` is more likely a member. */
export function callsFunction(path: readonly string[], around: Surroundings): boolean {
  const found = isVariable(path[0] ?? '', around) ? undefined : findFunction(path.join('.'), around);
  return found !== undefined && (found.least === 0 || contextOf(around, 0) === undefined);
}

/** A dotted name that is no call: a block's parameter, else a member of `this`, else one of the site's names. */
export function compileVariable(path: readonly string[], hasSuffix: boolean, around: Surroundings): Evaluate {
  const [root = '', ...keys] = path;
  const parameter = blockParameter(root, around);
  if (parameter) return readMembers(parameter, keys);
  const outer = siteName(path, hasSuffix, around);
  const context = contextOf(around, 0);
  if (context === undefined) {
    if (outer instanceof InputError) throw outer;
    return outer;
  }
  const inner = readMembers(context, path);
  if (outer instanceof InputError) return inner;
  // A header or query Lookup answers '' for any name, which must not hide `request` or `vars`.
  return (scope, frame) => {
    const own = readMember(context(scope, frame), root);
    return own === undefined || own === '' ? outer(scope, frame) : inner(scope, frame);
  };
}

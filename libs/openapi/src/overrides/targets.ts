import { compileRegex, writtenText } from '@mockforge/core';
import type { OperationEntry } from '../model/operation.js';

export type Selector = (entry: OperationEntry) => boolean;

export function tagsOf({ raw: { tags } }: OperationEntry): string[] {
  return Array.isArray(tags) ? tags.flatMap((_, index) => writtenText(tags, index) ?? []) : [];
}

const pathsOf = ({ path, basePaths }: OperationEntry): string[] => ['', ...basePaths].map((base) => base + path);
/** The names of parameters do not matter. */
const unnamed = (path: string): string => path.replace(/\{[^{}]*\}/g, '{}');

/** @throws InputError */
export function compileTarget(target: string): Selector {
  const [kind, text = ''] = target.split(/:(.*)/s);
  const name = text.trim();
  if (kind === 'operation') return ({ raw }) => writtenText(raw, 'operationId') === name;
  if (kind === 'tag') return (entry) => tagsOf(entry).includes(name);
  if (kind === 'regex') {
    const regex = compileRegex(name);
    return (entry) => pathsOf(entry).some((path) => regex.test(path));
  }
  if (kind !== 'path') return () => true;
  const pieces = unnamed(name)
    .split(/\*+/)
    .map((piece) => piece.replace(/[\\^$.+?()[\]{}|]/g, '\\$&'));
  const glob = compileRegex(`^${pieces.join('.*')}$`);
  return (entry) => pathsOf(entry).some((path) => glob.test(unnamed(path)));
}

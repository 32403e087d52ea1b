import { type Dirent, readdirSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { codeOf, displayPath, InputError, messageOf } from '@mockforge/core';
import { PROTO_LIMITS } from './limits.js';

/** The names of files under a root, with forward slashes. */
export interface Discovered {
  readonly protos: string[];
  readonly descriptorSets: string[];
}

const DESCRIPTOR_SET = /\.(binpb|pb|desc|protoset)$/;

const FOLDER_FAULTS: Readonly<Record<string, readonly [cause: string, fix: string]>> = {
  ENOENT: ['there is no such folder', 'Check the path: it is relative to the file that names it.'],
  ENOTDIR: ['it is not a folder', 'Name the folder that imports count from, or pass a compiled --descriptor-set.'],
  EACCES: ['permission is denied', 'Make it readable for this user.'],
};

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    const [cause, fix] = FOLDER_FAULTS[codeOf(error) ?? ''] ?? [messageOf(error)];
    throw new InputError({ message: `Cannot look for protos in ${displayPath(folder)}: ${cause}.`, fix });
  }
}

/** What a link leads to; undefined when that is nothing. */
export function statOf(file: string): { isFile(): boolean; isDirectory(): boolean } | undefined {
  try {
    return statSync(file);
  } catch {
    return undefined;
  }
}

/**
 * Finds the protos under `root`, leaving out what belongs to one of `otherRoots`. Hidden entries are passed over, as
 * they are editors' and tools' copies. `onFolder` is called before each folder is read.
 */
export function discover(root: string, otherRoots: readonly string[], onFolder: (folder: string) => void): Discovered {
  const found: Discovered = { protos: [], descriptorSets: [] };
  // By real path, so that a link cannot lead in a circle.
  const seen = new Set(otherRoots.filter(statOf).map((other) => realpathSync(other)));
  let count = 0;
  const visit = (folder: string, prefix: string): void => {
    onFolder(folder);
    const entries = entriesOf(folder);
    seen.add(realpathSync(folder));
    if ((count += entries.length) > PROTO_LIMITS.entries) {
      const message = `${displayPath(root)} holds more than ${PROTO_LIMITS.entries} files.`;
      throw new InputError({ message, fix: 'Name the folder that holds the protos.' });
    }
    for (const entry of entries) {
      if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
      const file = path.join(folder, entry.name);
      const kind = entry.isSymbolicLink() ? statOf(file) : entry;
      if (kind?.isDirectory() && !seen.has(realpathSync(file))) visit(file, `${prefix}${entry.name}/`);
      else if (kind?.isFile() && entry.name.endsWith('.proto')) found.protos.push(prefix + entry.name);
      else if (kind?.isFile() && DESCRIPTOR_SET.test(entry.name)) found.descriptorSets.push(prefix + entry.name);
    }
  };
  visit(root, '');
  return found;
}

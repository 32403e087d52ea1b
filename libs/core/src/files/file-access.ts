import { realpathSync } from 'node:fs';
import path from 'node:path';
import { codeOf, InputError, Refusal } from '../errors/index.js';

export interface FileOrigin {
  /** The folder of the local file that names the paths. Absent for what came from the admin API or from a URL. */
  readonly directory?: string | undefined;
  /** `files.root`, absolute. */
  readonly root?: string | undefined;
}

/** Turns the rendered form of one written path into an absolute path that may be read. @throws Refusal */
export type PathGuard = (rendered: string) => string;

function isWithin(directory: string, file: string): boolean {
  const relative = path.relative(directory, file);
  return relative !== '..' && !relative.startsWith(`..${path.sep}`) && !path.isAbsolute(relative);
}

function confine(base: string, jail: string): PathGuard {
  return (rendered) => {
    const outside = (): Refusal =>
      new Refusal('forbidden', `The path ${JSON.stringify(rendered)} leads out of the folder that this mock may read.`);
    const file = path.resolve(base, rendered);
    // Checked before the disk is touched, so that the answer does not tell which files exist elsewhere.
    if (rendered.includes('\0') || !isWithin(jail, file)) throw outside();
    try {
      const real = realpathSync(file);
      if (isWithin(realpathSync(jail), real)) return real;
    } catch (error) {
      if (codeOf(error) === undefined) throw error;
      // A missing file is for the reader to report.
      return file;
    }
    throw outside();
  };
}

/**
 * Decides what a path may reach. `literal` is the path as written, up to its first template if `templated`.
 * A literal path in a local file is trusted; a templated one stays in the folder that precedes the template;
 * any other stays under `files.root`.
 * @throws InputError when the path needs `files.root` and that is not set.
 */
export function guardPath(literal: string, templated: boolean, { directory, root }: FileOrigin): PathGuard {
  if (directory !== undefined && !templated) return (rendered) => path.resolve(directory, rendered);
  const folder = literal.slice(0, Math.max(literal.lastIndexOf('/'), literal.lastIndexOf(path.sep)) + 1);
  if (directory !== undefined && literal !== '') return confine(directory, path.resolve(directory, folder));
  if (root === undefined) {
    const which = directory === undefined ? 'from the admin API or from a URL' : 'that starts with a template';
    throw new InputError({
      message: `A file path ${which} may read only under files.root, which is not set.`,
      fix: 'Set files.root to the folder that holds such files.',
    });
  }
  const inner = path.resolve(root, folder);
  const underRoot = confine(root, root);
  if (!templated || !isWithin(root, inner)) return underRoot;
  const underInner = confine(root, inner);
  return (rendered) => (underInner(rendered), underRoot(rendered));
}

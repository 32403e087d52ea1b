import { randomBytes } from 'node:crypto';
import { closeSync, fsyncSync, linkSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { codeOf, InputError } from '@mockforge/core';

const OWNER_ONLY = 0o600;
const NO_HARD_LINKS = new Set(['EPERM', 'ENOTSUP', 'ENOSYS']);

/** Undefined when the file is missing. Windows tools start a file with a byte-order mark, and some write UTF-16. */
export function readPrivateFile(file: string): string | undefined {
  try {
    const bytes = readFileSync(file);
    return bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8').replace(/^\ufeff/, '');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** False when the file exists. `text` is called only once the name is taken, and a failure gives the name up. */
function writeNew(file: string, text: () => string): boolean {
  let descriptor: number;
  try {
    descriptor = openSync(file, 'wx', OWNER_ONLY);
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    throw error;
  }
  try {
    writeFileSync(descriptor, text());
    fsyncSync(descriptor);
    return true;
  } catch (error) {
    rmSync(file, { force: true });
    throw error;
  } finally {
    closeSync(descriptor);
  }
}

/** Does nothing when the file exists. A link appears whole and never replaces, so racing processes agree on one text. */
export function createPrivateFile(file: string, text: string): void {
  const draft = `${file}.${randomBytes(6).toString('hex')}`;
  writeNew(draft, () => text);
  try {
    linkSync(draft, file);
  } catch (error) {
    if (NO_HARD_LINKS.has(codeOf(error) ?? '')) writeNew(file, () => text);
    else if (codeOf(error) !== 'EEXIST') throw error;
  } finally {
    rmSync(draft, { force: true });
  }
}

/** The draft has a fixed name, which makes it a lock: two changes at once cannot both start from the old text. */
export function replacePrivateFile(file: string, text: () => string): void {
  const draft = `${file}.next`;
  if (!writeNew(draft, text))
    throw new InputError({
      message: `Another process is changing ${file}.`,
      fix: `Try again. If none is, one was interrupted: delete ${draft}.`,
    });
  try {
    renameSync(draft, file);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

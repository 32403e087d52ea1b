import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';

/** A path that does not exist yet, in a folder that is removed after the test. */
export function unusedPath(): string {
  const folder = mkdtempSync(path.join(tmpdir(), 'mockforge-storage-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return path.join(folder, 'data');
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { build } from 'esbuild';
import { afterAll, beforeAll, onTestFinished } from 'vitest';

const ROOT = path.resolve(import.meta.dirname, '../../../..');

export interface Child {
  /** Runs one of the commands in `child-program.ts`, and gives its result, or its error's name, code and message. */
  ask(command: string, ...args: unknown[]): Promise<unknown>;
  kill(): Promise<void>;
}

/** Bundles `child-program.ts` as the product is bundled, and gives a way to start it on a data directory. */
export function useChildren(): (directory: string, options?: { maxFileBlocks?: number }) => Child {
  let outdir: string;
  beforeAll(async () => {
    // Inside the project, so that the external packages resolve.
    mkdirSync(path.join(ROOT, '.cache'), { recursive: true });
    outdir = mkdtempSync(path.join(ROOT, '.cache', 'storage-test-'));
    const entryPoints = [path.join(import.meta.dirname, 'child-program.ts')];
    const tsconfig = path.join(ROOT, 'tsconfig.json');
    await build({
      entryPoints,
      outdir,
      tsconfig,
      bundle: true,
      splitting: true,
      format: 'esm',
      platform: 'node',
      packages: 'external',
    });
  });
  afterAll(() => rmSync(outdir, { recursive: true, force: true }));

  return (directory, { maxFileBlocks } = {}) => {
    const command = [process.execPath, '--expose-gc', path.join(outdir, 'child-program.js'), directory];
    const limit = maxFileBlocks === undefined ? '' : `ulimit -f ${maxFileBlocks}; `;
    const child = spawn('sh', ['-c', `${limit}exec "$@"`, 'sh', ...command], { stdio: ['pipe', 'pipe', 'inherit'] });
    const closed = once(child, 'close');
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    const kill = async (): Promise<void> => {
      child.kill('SIGKILL');
      await closed;
    };
    onTestFinished(kill);
    return {
      kill,
      async ask(...request) {
        child.stdin.write(`${JSON.stringify(request)}\n`);
        return JSON.parse((await lines.next()).value as string);
      },
    };
  };
}

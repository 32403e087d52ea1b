import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { codeOf, type Fault, InputError, isObject, messageOf, Mutex, textOf, tryParseJson } from '@mockforge/core';
import { PROTO_LIMITS } from './limits.js';
import type { Source } from './source.js';

const MAX_FAULTS = 100;
const MAX_OUTPUT_BYTES = 16 * 1024 * 1024;
const CPUS: Readonly<Record<string, string>> = { 'linux-arm64': 'linux-aarch64', 'linux-arm': 'linux-armv7' };
const DUPLICATE_FIX =
  'The other may be in any file of the root or upload, or in one that they import. Rename one, or give each a root of its own.';

/** The compiler uses every core, so a burst of uploads takes turns. */
const turns = new Mutex();

/** The binary itself: its package's launcher would start another Node.js first. */
function bufPath(): string {
  const platform = `${process.platform}-${process.arch}`;
  const binary = `@bufbuild/buf-${CPUS[platform] ?? platform}/bin/buf${process.platform === 'win32' ? '.exe' : ''}`;
  try {
    return createRequire(createRequire(import.meta.url).resolve('@bufbuild/buf/package.json')).resolve(binary);
  } catch {
    throw new InputError({
      message: `The proto compiler for ${platform} is not installed.`,
      fix: 'Install MockForge with its optional dependencies, or give a descriptor set that holds its imports.',
    });
  }
}

function faultsOf(output: string, sources: ReadonlyMap<string, Source>): Fault[] {
  return output.split('\n', MAX_FAULTS).flatMap((line) => {
    const problem = tryParseJson(line);
    if (!isObject(problem)) return [];
    const name = textOf(problem.path).replaceAll('\\', '/');
    const place = [sources.get(name)?.shown ?? name, textOf(problem.start_line), textOf(problem.start_column)];
    const cause = textOf(problem.message);
    const fix = cause.includes('declared multiple times') ? DUPLICATE_FIX : undefined;
    return { place: place.join(':'), message: `This does not compile: ${cause}.`, fix };
  });
}

async function build(folder: string, sources: ReadonlyMap<string, Source>): Promise<Buffer> {
  const [cwd, result] = [path.join(folder, 'sources'), path.join(folder, 'set.binpb')];
  for (const { name, text } of sources.values()) {
    await mkdir(path.dirname(path.join(cwd, name)), { recursive: true });
    await writeFile(path.join(cwd, name), text);
  }
  // With its config given, it looks for none in the folders above, and so knows of no remote module to fetch.
  const options = ['--config', '{"version":"v2"}', '--as-file-descriptor-set', '--error-format', 'json'];
  try {
    await promisify(execFile)(bufPath(), ['build', ...options, '-o', result], {
      cwd,
      env: { HOME: folder, BUF_CACHE_DIR: folder, BUF_CONFIG_DIR: folder, SYSTEMROOT: process.env.SYSTEMROOT },
      timeout: PROTO_LIMITS.compileMs,
      killSignal: 'SIGKILL',
      maxBuffer: MAX_OUTPUT_BYTES,
    });
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { stdout = '', stderr = '', killed } = error as { stdout?: string; stderr?: string; killed?: boolean };
    const faults = faultsOf(stdout + stderr, sources);
    const cause = killed
      ? `it took over ${PROTO_LIMITS.compileMs} ms`
      : stderr.slice(0, 500).trim() || messageOf(error);
    throw new InputError(faults.length > 0 ? faults : { message: `The proto compiler failed: ${cause}.` });
  }
  return readFile(result);
}

/** Compiles `sources`, which hold all that they import but the well-known types, to a descriptor set. */
export function runBuf(sources: ReadonlyMap<string, Source>): Promise<Buffer> {
  return turns.run(async () => {
    let folder: string | undefined;
    try {
      return await build((folder = await mkdtemp(path.join(tmpdir(), 'mockforge-protos-'))), sources);
    } catch (error) {
      if (codeOf(error) === undefined) throw error;
      throw new InputError({
        message: `The protos cannot be copied for the compiler (${messageOf(error)}).`,
        fix: 'Point TMPDIR at a folder that this user may write to.',
      });
    } finally {
      if (folder !== undefined) await rm(folder, { recursive: true, force: true });
    }
  });
}

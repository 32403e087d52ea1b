import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { loadConfig, Report } from '@mockforge/core';

export const ROOT = path.resolve(import.meta.dirname, '../..');

export type Variables = Record<string, string>;

/** Lets the tests that need a missing tool be skipped, loudly, and never under CI. */
export function missing(why: string): undefined {
  if (process.env.CI) throw new Error(`${why} CI may not skip the tests that need it.`);
  process.stderr.write(`\n!!! ${why} THE TESTS THAT NEED IT ARE SKIPPED. !!!\n\n`);
  return undefined;
}

export const runs = (command: string, ...args: string[]): boolean => spawnSync(command, args).status === 0;

function readImage() {
  const stages = readFileSync(path.join(ROOT, 'Dockerfile'), 'utf8')
    .replaceAll('\\\n', '')
    .split(/^FROM /m);
  const instruction = (name: string): string => new RegExp(`^${name} (.*)`, 'm').exec(stages.at(-1)!)![1]!;
  const assignments = instruction('ENV').split(/\s+/);
  return {
    env: Object.fromEntries(assignments.map((each) => each.split('='))) as Variables,
    workdir: instruction('WORKDIR'),
    user: instruction('USER'),
    healthCheck: JSON.parse(instruction('HEALTHCHECK').split(' CMD ')[1]!) as string[],
  };
}

/** What the Dockerfile's last stage sets. */
export const image = readImage();

/** What the product says about these variables: unknown names and bad values. */
export async function faultsOf(env: Variables): Promise<string[]> {
  const report = new Report();
  const faults: string[] = [];
  await loadConfig({ file: false, env: { ...image.env, ...env } }, report);
  report.forwardWarnings((warning) => faults.push(JSON.stringify(warning)));
  return [...faults, ...report.errors.map((error) => JSON.stringify(error))];
}

import { spawnSync } from 'node:child_process';

/** The path of the first of these programs that is installed. Without one, tests skip loudly, and fail under CI. */
export function hasProgram(...names) {
  const found = names
    .map((name) => spawnSync('sh', ['-c', `command -v ${name}`], { encoding: 'utf8' }).stdout.trim())
    .find(Boolean);
  if (!found && process.env.CI) throw new Error(`${names[0]} is not installed, and CI skips nothing.`);
  if (!found) console.warn(`\n*** ${names[0]} is not installed: the tests that need it are SKIPPED. ***\n`);
  return found;
}

// Lets `npm start` and `npm test` work on a fresh clone: installs and builds, each only when it is out of date.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import path from 'node:path';

process.chdir(path.resolve(import.meta.dirname, '..'));
const changedAt = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const run = (command) => execSync(command, { stdio: 'inherit' });

// Installing also builds, through the `prepare` script.
if (changedAt('node_modules/.package-lock.json') + 5000 < changedAt('package-lock.json')) run('npm ci --include=dev');

const sources = ['apps', 'libs'].flatMap((folder) =>
  readdirSync(folder, { recursive: true }).map((file) => path.join(folder, file)),
);
const builtAt = changedAt('dist/index.d.ts');
if (['package.json', 'package-lock.json', 'scripts/build.js', ...sources].some((file) => changedAt(file) > builtAt))
  run('npm run --silent build');

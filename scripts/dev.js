// The dev loop: rebuilds when the source changes, and restarts the server. Arguments go to `serve`, in place of the demo.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import esbuild from 'esbuild';
import { options } from './build.js';

const args = process.argv.length > 2 ? process.argv.slice(2) : ['--config', 'config/mockforge.yaml'];
let server;

async function stop() {
  if (server?.exitCode === null && server.kill()) await once(server, 'exit');
}

async function restart({ errors }) {
  if (errors.length > 0) return;
  await stop();
  server = spawn(process.execPath, ['--enable-source-maps', '.cache/dev/mockforge.js', 'serve', '--watch', ...args], {
    stdio: 'inherit',
  });
}

const plugins = [...options.plugins, { name: 'restart', setup: (build) => build.onEnd(restart) }];
const context = await esbuild.context({
  ...options,
  outdir: '.cache/dev',
  chunkNames: 'chunks/[hash]',
  sourcemap: true,
  plugins,
});
await context.watch();
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => Promise.all([context.dispose(), stop()]));

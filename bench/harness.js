// Starts processes on loopback, and measures them. Every run is bounded, and ends what it started.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import net from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';

export const here = (file) => path.join(import.meta.dirname, file);
export const scratch = mkdtempSync(path.join(tmpdir(), 'mockforge-bench-'));
const [SERVER_CORE, CLIENT_CORE] = ['0', '1'];

const children = new Set();
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

export async function freePort() {
  const probe = net.createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** Polls until `test` gives something, and gives that. */
export async function until(test, timeoutMs = 60_000) {
  const deadline = performance.now() + timeoutMs;
  while (performance.now() < deadline) {
    const result = await test().catch(() => undefined);
    if (result) return result;
    await setTimeout(5);
  }
  throw new Error(`Still not so after ${timeoutMs} ms: ${test}`);
}

/** Of all its threads, the garbage collector's included. */
export function cpuMicroseconds(pid) {
  const ofThread = (id) => Number(readFileSync(`/proc/${pid}/task/${id}/schedstat`, 'utf8').split(' ')[0]);
  return readdirSync(`/proc/${pid}/task`).reduce((sum, id) => sum + ofThread(id), 0) / 1000;
}

/**
 * Runs a program until `stop`, and resolves once `port` accepts. Its log is written in full, to the null device.
 * `pinned` keeps it on the server's core, and `aside` off it.
 */
export async function launch(argv, port, { pinned = false, aside = false } = {}) {
  const pinning = pinned || aside ? ['taskset', '-c', pinned ? SERVER_CORE : CLIENT_CORE] : [];
  const [command, ...args] = [...pinning, ...argv].map(String);
  const child = spawn(command, args, { cwd: scratch, stdio: ['ignore', 'ignore', 'inherit'] });
  const exited = once(child, 'exit');
  children.add(child);
  await until(async () => {
    const socket = net.connect(port, '127.0.0.1');
    return once(socket, 'connect').finally(() => socket.destroy());
  });
  const memoryMb = (field) => Number(field.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1024;
  return {
    pid: child.pid,
    url: `http://127.0.0.1:${port}`,
    peakMb: () => memoryMb(/VmHWM:\s+(\d+)/),
    residentMb: () => memoryMb(/VmRSS:\s+(\d+)/),
    /** Without the pages of files, which the system takes back as it likes. */
    privateMb: () => memoryMb(/RssAnon:\s+(\d+)/),
    stop: () => (child.kill('SIGKILL'), exited),
  };
}

export async function bareServer(options) {
  const port = await freePort();
  return launch([process.execPath, here('bare-server.js'), port], port, options);
}

/** With its append-only file on, as in the Compose file and the chart. */
export const redisServer = (port, options) =>
  launch(['redis-server', '--bind', '127.0.0.1', '--port', port, '--appendonly', 'yes', '--save', ''], port, options);

export async function mockforge(args, options) {
  const [httpPort, adminPort] = [await freePort(), await freePort()];
  const argv = [
    process.execPath,
    here('../dist/mockforge.js'),
    'serve',
    '--http-port',
    httpPort,
    '--admin-port',
    adminPort,
    ...args,
  ];
  const server = await launch(argv, options?.readyPort ?? (args.includes('admin') ? adminPort : httpPort), options);
  return { ...server, adminUrl: `http://127.0.0.1:${adminPort}` };
}

/** Requests a second under `wrk`, on a core of its own. An answer that is not a success spoils the run. */
export function rate(url, seconds, args = []) {
  // While it warms up on one core, a JVM can keep a request for longer than the default of 2 s.
  const load = ['-t1', '-c32', `-d${seconds}s`, '--timeout', '30s'];
  const output = execFileSync('taskset', ['-c', CLIENT_CORE, 'wrk', ...load, ...args, url], {
    encoding: 'utf8',
  });
  if (/Non-2xx|Socket errors/.test(output)) throw new Error(`${url} gave errors:\n${output}`);
  return Number(/Requests\/sec:\s+([\d.]+)/.exec(output)[1]);
}

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** The median, with the range in brackets. */
export function spreadOf(values, digits = 0) {
  const [middle, least, most] = [median(values), Math.min(...values), Math.max(...values)].map((each) =>
    each.toFixed(digits),
  );
  return `${middle} (${least}-${most})`;
}

export async function timedMs(task) {
  const startedAt = performance.now();
  await task();
  return performance.now() - startedAt;
}

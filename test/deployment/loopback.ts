import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { image, ROOT, type Variables } from './tools.js';

/** A container, as Compose or Kubernetes would start it. */
export interface Container {
  /** The name by which the others reach it. */
  readonly host: string;
  readonly command: readonly string[];
  readonly env: Variables;
  /** Folders of this machine, by the path at which the container sees them. */
  readonly mounts: Variables;
}

export interface Running {
  /** Resolves once it has logged that it is ready. */
  readonly ready: Promise<void>;
  /** Its warnings and errors so far. */
  readonly complaints: string[];
  /** Runs a command with its variables and mounts, and gives the exit status. */
  exec(command: readonly string[]): number | null;
  /** Sends SIGTERM, and gives the exit status. */
  stop(): Promise<number | null>;
}

const LOOPBACK = '127.0.0.1';

const MOCK_PORTS = { http: 3000, ws: 3001, grpc: 50051 };

/** Runs containers as local processes, with their hosts, ports and paths mapped to this machine. Lasts one test. */
export class Loopback {
  readonly #folder = mkdtempSync(path.join(tmpdir(), 'mockforge-deployment-'));
  readonly #ports = new Map<string, number>();
  readonly #running = new Set<ChildProcess>();

  private constructor() {
    onTestFinished(async () => {
      await Promise.all([...this.#running].map((child) => (child.kill('SIGKILL'), once(child, 'close'))));
      rmSync(this.#folder, { recursive: true });
    });
  }

  /** Gives each `host:port` a free port. They are chosen ahead, because containers name each other's. */
  static async open(addresses: readonly string[]): Promise<Loopback> {
    const loopback = new Loopback();
    const probes = addresses.map(() => createServer().listen(0, LOOPBACK));
    await Promise.all(probes.map((probe) => once(probe, 'listening')));
    probes.forEach((probe, index) => loopback.#ports.set(addresses[index]!, (probe.address() as AddressInfo).port));
    await Promise.all(probes.map((probe) => once(probe.close(), 'close')));
    return loopback;
  }

  url(address: string): string {
    return `http://${LOOPBACK}:${this.#port(address)}`;
  }

  volume(name: string): string {
    const folder = path.join(this.#folder, name);
    mkdirSync(folder, { recursive: true });
    return folder;
  }

  start(container: Container): Running {
    const isRedis = container.command[0] === 'redis-server';
    const env = { PATH: process.env.PATH, ...(isRedis ? container.env : this.#variablesOf(container)) };
    const cwd = isRedis ? this.#folder : this.#map(container, image.workdir);
    const [file, ...args] = this.#commandOf(container, container.command);
    const child = spawn(file!, args, { env, cwd, stdio: ['ignore', 'pipe', 'pipe'] });
    this.#running.add(child);
    const ended = once(child, 'close').finally(() => this.#running.delete(child));
    const lines: string[] = [];
    const complaints: string[] = [];
    const ready = new Promise<void>((resolve, reject) => {
      for (const input of [child.stdout, child.stderr]) {
        createInterface({ input }).on('line', (line) => {
          lines.push(line);
          if (/"event":"ready"|Ready to accept connections/.test(line)) resolve();
          if (input === child.stderr || /"level":"(warn|error)"/.test(line)) complaints.push(line);
        });
      }
      ended.then(() => reject(new Error(`${container.host} ended before it was ready:\n${lines.join('\n')}`)), reject);
    });
    return {
      ready,
      complaints,
      exec: (command) => {
        const [program, ...rest] = this.#commandOf(container, command);
        return spawnSync(program!, rest, { env, cwd }).status;
      },
      stop: () => (child.kill('SIGTERM'), ended.then(() => child.exitCode)),
    };
  }

  #port(address: string): string {
    const port = this.#ports.get(address);
    if (port === undefined) throw new Error(`No container listens on ${address}.`);
    return String(port);
  }

  #commandOf(container: Container, [program, ...rest]: readonly string[]): string[] {
    const args = rest.map((arg) => this.#map(container, arg));
    if (program === 'mockforge') return [process.execPath, path.join(ROOT, 'dist/mockforge.js'), ...args];
    if (program === 'node') return [process.execPath, ...args];
    const port = this.#port(`${container.host}:6379`);
    if (program === 'redis-cli') return [program, '-h', LOOPBACK, '-p', port, ...args];
    return [program!, ...args, '--bind', LOOPBACK, '--port', port];
  }

  #variablesOf(container: Container): Variables {
    const given = { ...image.env, ...container.env };
    const env = Object.fromEntries(Object.entries(given).map(([name, value]) => [name, this.#map(container, value)]));
    env.MOCKFORGE_ADMIN_PORT = this.#port(`${container.host}:${given.MOCKFORGE_ADMIN_PORT ?? 9080}`);
    for (const [role, port] of Object.entries(MOCK_PORTS)) {
      const name = `MOCKFORGE_${role.toUpperCase()}_PORT`;
      if (container.command.includes(role)) env[name] = this.#port(`${container.host}:${given[name] ?? port}`);
    }
    return env;
  }

  #map({ host, mounts }: Container, value: string): string {
    if (value === '0.0.0.0') return LOOPBACK;
    const [, scheme, address] = /^(\w+):\/\/([^/]+)$/.exec(value) ?? [];
    if (address) return `${scheme}://${LOOPBACK}:${this.#port(address)}`;
    const [, top, rest] = /^(\/[^/]+)(.*)/.exec(value) ?? [];
    // What is not on a volume gets a new folder at each start, as it does in a new container.
    return top ? (mounts[top] ?? mkdtempSync(path.join(this.#folder, `${host}-`))) + rest : value;
  }
}

export function post(url: string, body: object, headers: Variables = {}): Promise<Response> {
  return fetch(url, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', ...headers },
    body: JSON.stringify(body),
  });
}

export const read = async (url: string, headers: Variables = {}): Promise<string> =>
  (await fetch(url, { headers })).text();

export const IN_WORKSPACE = { 'X-Mockforge-Workspace': 'suite' };

/** Stores a stub at /x, and in a workspace one at /secret that answers with a secret. Gives the statuses. */
export async function storeStubs(admin: string, headers: Variables = {}): Promise<number[]> {
  const secretStub = { path: '/secret', response: { body: 'it is {{secrets.k}}' } };
  return [
    await post(`${admin}/api/stubs`, { path: '/x', response: { body: 'stubbed' } }, headers),
    await post(`${admin}/api/workspaces`, { name: 'suite', secrets: { k: 'swordfish' } }, headers),
    await post(`${admin}/api/stubs`, secretStub, { ...headers, ...IN_WORKSPACE }),
  ].map(({ status }) => status);
}

export const STORED = ['stubbed', 'it is swordfish'];

export const callStubs = (mock: string): Promise<string[]> =>
  Promise.all([read(`${mock}/x`), read(`${mock}/secret`, IN_WORKSPACE)]);

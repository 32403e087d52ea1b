// Redis, the admin and two replicas of each protocol, on ports that they keep when they are killed and started again.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { freePort, here, launch, redisServer, scratch, until } from '../harness.js';
import { PETS } from '../workload.js';

export const PROTOS = here('workload/proto');

const CONFIG = {
  http: { openapi_spec: PETS },
  vbr: { enabled: true, openapi_spec: here('../config/shelves.yaml') },
  grpc: { proto_dir: PROTOS },
};

/**
 * What Redis holds besides these lists. Its resident memory mostly tells how long the file was that it last replayed, and
 * a full journal takes more or less by how many of its entries came together.
 */
const USED_BYTES = `
local used = string.match(redis.call('INFO', 'memory'), 'used_memory:(%d+)')
for _, key in ipairs(ARGV) do used = used - (redis.call('MEMORY', 'USAGE', key, 'SAMPLES', 0) or 0) end
return used`;

async function member(name, port, start) {
  const part = { name, port, process: await start() };
  part.memoryMb = () => part.process.privateMb();
  part.kill = () => part.process.stop();
  part.revive = async () => void (part.process = await start());
  return part;
}

export async function deploy(tenants) {
  const journalKeys = tenants.map((name) => `mockforge:journal/"${name}"`);
  writeFileSync(path.join(scratch, 'soak.json'), JSON.stringify(CONFIG));
  const redisPort = await freePort();
  const redis = await member('redis', redisPort, () => redisServer(redisPort));
  redis.memoryMb = async () =>
    (await promisify(execFile)('redis-cli', ['-p', redisPort, 'eval', USED_BYTES, 0, ...journalKeys])).stdout / 2 ** 20;

  async function serve(name, role) {
    const adminPort = await freePort();
    const port = role === 'admin' ? adminPort : await freePort();
    const own = role === 'admin' ? ['--config', 'soak.json'] : [`--${role}-port`, port];
    const shared = ['--role', role, '--redis-url', `redis://127.0.0.1:${redisPort}`, '--admin-port', adminPort];
    return member(name, port, async () => {
      const started = await launch([process.execPath, here('../dist/mockforge.js'), 'serve', ...shared, ...own], port);
      await until(async () => (await fetch(`http://127.0.0.1:${adminPort}/health/ready`)).ok);
      return started;
    });
  }

  const admin = await serve('admin', 'admin');
  const pairOf = async (role) => [await serve(`${role} 1`, role), await serve(`${role} 2`, role)];
  return { redis, admin, http: await pairOf('http'), ws: await pairOf('ws'), grpc: await pairOf('grpc') };
}

import { randomUUID } from 'node:crypto';
import { type JournalConfig, RedisConfig } from '@mockforge/core';
import { openRedis, type RedisStores } from '@mockforge/storage';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { startRedis, type TestRedis } from '../../../../test/support/redis.js';
import { limitsWith } from './samples.js';

export interface Settings extends Partial<RedisConfig> {
  readonly limits?: () => JournalConfig;
  readonly onState?: (connected: boolean, cause?: string) => void;
}

/** Under a new prefix, unless one is given. */
export async function openStores(url: string, settings: Settings = {}): Promise<RedisStores> {
  const { limits = limitsWith, onState = () => undefined, ...rest } = settings;
  const config = Object.assign(new RedisConfig(), { url, prefix: randomUUID() }, rest);
  const stores = await openRedis(config, { journalLimits: limits, onState });
  onTestFinished(() => stores.close());
  return stores;
}

/** One server for a file's tests, and a plain client to look into it. */
export function useRedis(): { url: string; client: Redis } {
  const shared = {} as { url: string; client: Redis };
  let server: TestRedis;
  beforeAll(async () => {
    server = await startRedis();
    Object.assign(shared, { url: server.url, client: new Redis(server.url) });
  });
  afterAll(async () => {
    shared.client.disconnect();
    await server.stop();
  });
  return shared;
}

/** A server that the test may kill or freeze. */
export async function ownRedis(options?: Parameters<typeof startRedis>[0]): Promise<TestRedis> {
  const server = await startRedis(options);
  onTestFinished(() => server.stop());
  return server;
}

export async function untilConnected(stores: RedisStores, connected = true): Promise<void> {
  await expect.poll(() => stores.connected, { timeout: 10_000 }).toBe(connected);
}

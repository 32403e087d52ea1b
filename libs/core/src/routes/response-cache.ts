import { createHash, randomUUID } from 'node:crypto';
import type { MockResponse } from '../messages/index.js';
import type { Exchange } from '../pipeline/index.js';
import type { LiveState } from '../ports/index.js';
import type { Reply } from './reply.js';

function keyOf({ request }: Exchange, { key }: NonNullable<Reply['cache']>): string {
  const { method, path, rawQuery, body } = request;
  const parts = [key, method === 'HEAD' ? 'GET' : method, path, [...rawQuery].sort(([a], [b]) => (a < b ? -1 : 1))];
  return createHash('sha256').update(JSON.stringify(parts)).update(body.bytes).digest('base64url');
}

/**
 * What is cached is the time and the seed of the first rendering, and not its bytes. Rendering again gives the same
 * values, while `_cache_hit` can differ, an entry is tiny, and no secret is stored.
 */
export async function renderCached(
  reply: Reply,
  cache: NonNullable<Reply['cache']>,
  exchange: Exchange,
  liveState: LiveState,
): Promise<MockResponse> {
  const { workspace } = exchange;
  const key = keyOf(exchange, cache);
  const read = async (): Promise<{ stored: string | undefined; hit: boolean }> => {
    const stored = await liveState.read(workspace.name, 'cache', key);
    const [time = '', seed = ''] = stored?.split(' ') ?? [];
    const ageMs = workspace.nowMs() - Number(time);
    // Replicas' clocks differ a little, so an entry may seem to come from the future.
    const hit = stored !== undefined && Math.abs(ageMs) < cache.ttlMs;
    if (hit) exchange.repeat(seed, Number(time));
    return { stored, hit: (exchange.cacheHit = hit) };
  };
  let found = await read();
  if (!found.hit) await reply.wait(exchange);
  while (!found.hit) {
    const [nowMs, seed] = [workspace.nowMs(), randomUUID()];
    const swap = {
      expected: found.stored,
      next: `${nowMs} ${seed}`,
      maxKeys: workspace.settings.maxCacheEntries,
      displaces: true,
    };
    exchange.repeat(seed, nowMs);
    if ((await liveState.swap(workspace.name, 'cache', key, swap)) === 'done') break;
    found = await read();
  }
  if (found.hit) exchange.reason += ' (cached)';
  return reply.renderNow(exchange);
}

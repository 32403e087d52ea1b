import type { Area, LiveState, Swap } from '@mockforge/core';
import type { Connection } from './connection.js';
import { quoted, script } from './script.js';

const INCREMENT = script(`return redis.call('HINCRBY', prefix .. 'state/' .. ARGV[2], ARGV[3], 1)`);
const CLEAR_KEY = script(`redis.call('HDEL', prefix .. 'state/' .. ARGV[2], ARGV[3])`);
const CLEAR_WORKSPACE = script(`
for _, name in ipairs({ 'state/', 'resources/', 'cache/' }) do redis.call('UNLINK', prefix .. name .. ARGV[2]) end`);
const READ = script(`return redis.call('HGET', prefix .. ARGV[2], ARGV[3])`);
// Texts are quoted, so the empty argument is free to stand for none.
const SWAP = script(`
local hash, key, expected, next = prefix .. ARGV[2], ARGV[3], ARGV[4], ARGV[5]
if (redis.call('HGET', hash, key) or '') ~= expected then return 'stale' end
if next ~= '' and expected == '' and redis.call('HLEN', hash) >= tonumber(ARGV[6]) then
  if ARGV[7] == '0' then return 'full' end
  redis.call('HDEL', hash, redis.call('HRANDFIELD', hash))
end
if next == '' then redis.call('HDEL', hash, key) else redis.call('HSET', hash, key, next) end
return 'done'`);
const ENTRIES_PATIENCE_MS = 10_000;

const hashOf = (workspace: string, area: Area): string => `${area}/${quoted(workspace)}`;
const unquoted = (text: string): string => JSON.parse(text) as string;

export class RedisLiveState implements LiveState {
  constructor(private readonly connection: Connection) {}

  increment(workspace: string, key: string): Promise<number> {
    return this.connection.run(INCREMENT, [quoted(workspace), quoted(key)]);
  }

  async read(workspace: string, area: Area, key: string): Promise<string | undefined> {
    const text = await this.connection.run<string | null>(READ, [hashOf(workspace, area), quoted(key)]);
    return text === null ? undefined : unquoted(text);
  }

  swap(
    workspace: string,
    area: Area,
    key: string,
    { expected, next, maxKeys, displaces }: Swap,
  ): Promise<'done' | 'stale' | 'full'> {
    const texts = [expected, next].map((text) => (text === undefined ? '' : quoted(text)));
    return this.connection.run(SWAP, [hashOf(workspace, area), quoted(key), ...texts, maxKeys, Number(displaces)]);
  }

  async entries(workspace: string, area: Area): Promise<[string, string][]> {
    const [hash = {}] = await this.connection.readHashes([hashOf(workspace, area)], ENTRIES_PATIENCE_MS);
    return Object.entries(hash).map(([key, text]) => [unquoted(key), unquoted(text)]);
  }

  async clear(workspace: string, key?: string): Promise<void> {
    if (key === undefined) await this.connection.run(CLEAR_WORKSPACE, [quoted(workspace)]);
    else await this.connection.run(CLEAR_KEY, [quoted(workspace), quoted(key)]);
  }
}

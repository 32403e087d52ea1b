import type { LiveState } from '@mockforge/core';
import type { Connection } from './connection.js';
import { quoted, script } from './script.js';

const INCREMENT = script(`return redis.call('HINCRBY', prefix .. 'state/' .. ARGV[2], ARGV[3], 1)`);
const CLEAR_KEY = script(`redis.call('HDEL', prefix .. 'state/' .. ARGV[2], ARGV[3])`);
const CLEAR_WORKSPACE = script(`redis.call('UNLINK', prefix .. 'state/' .. ARGV[2])`);

export class RedisLiveState implements LiveState {
  constructor(private readonly connection: Connection) {}

  increment(workspace: string, key: string): Promise<number> {
    return this.connection.run(INCREMENT, [quoted(workspace), quoted(key)]);
  }

  async clear(workspace: string, key?: string): Promise<void> {
    if (key === undefined) await this.connection.run(CLEAR_WORKSPACE, [quoted(workspace)]);
    else await this.connection.run(CLEAR_KEY, [quoted(workspace), quoted(key)]);
  }
}

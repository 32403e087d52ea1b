import { LEASE_MS } from '@mockforge/core';
import { script } from './script.js';

/** Copying more through Lua could outlast a poll's time-out, on every attempt. A full copy has no such limit. */
const MAX_POLLED_VALUE_BYTES = 8 * 1024 * 1024;

/** A lease is renewed several times a second and means nothing after a restart, so it stays out of the append-only file. */
const UNLOGGED = `redis.set_repl(redis.REPL_REPLICA)`;

/** A replica's field holds the end of its lease, a space and its status. `prune` gives the statuses of the live. */
const PRUNE = `
local registry, nowMs = prefix .. 'replicas', math.floor(nowUs() / 1000)
local function prune()
  local fields, live = redis.call('HGETALL', registry), {}
  for at = 1, #fields, 2 do
    local endMs, status = string.match(fields[at + 1], '^(%d+) (.*)$')
    if endMs - nowMs > 0 then live[#live + 1] = status else redis.call('HDEL', registry, fields[at]) end
  end
  return live
end
`;

/**
 * Takes the replica's id, status, epoch and version. Gives the head's epoch and version and the last flush request,
 * then, unless the replica needs a full copy, the commits that it lacks and the large values that they need.
 */
export const POLL = script(`${UNLOGGED} ${PRUNE}
-- Only a newcomer makes the registry grow, so only a newcomer need look for the dead.
if redis.call('HSET', registry, ARGV[2], string.format('%.0f ', nowMs + ${LEASE_MS}) .. ARGV[3]) == 1 then prune() end
local head = redis.call('HMGET', prefix .. 'head', 'epoch', 'version')
local answer = { head[1], head[2], redis.call('GET', prefix .. 'flush') }
if head[1] ~= ARGV[4] then return answer end
local behind, commits, values, seen, bytes = head[2] - ARGV[5], {}, {}, {}, 0
if behind ~= 0 then
  if behind < 0 or behind > redis.call('LLEN', prefix .. 'commits') then return answer end
  for at, entry in ipairs(redis.call('LRANGE', prefix .. 'commits', -behind, -1)) do
    local split = string.find(entry, ';', 1, true)
    commits[at] = string.sub(entry, split + 1)
    for hash in string.gmatch(string.sub(entry, 1, split), '%x+') do
      if not seen[hash] then
        local length = redis.call('HSTRLEN', prefix .. 'values', hash)
        seen[hash], bytes = true, bytes + length
        if length == 0 or bytes > ${MAX_POLLED_VALUE_BYTES} then return answer end
        values[#values + 1] = { hash, redis.call('HGET', prefix .. 'values', hash) }
      end
    end
  end
end
answer[4], answer[5] = commits, values
return answer
`);

export const REPLICAS = script(`${UNLOGGED} ${PRUNE}
return prune()
`);

/** Gives the holder, and the head's epoch and version. */
export const CLAIM = script(`${UNLOGGED}
local holder = redis.call('GET', prefix .. 'admin') or ARGV[2]
if holder == ARGV[2] then redis.call('SET', prefix .. 'admin', holder, 'PX', ${LEASE_MS}) end
return { holder, unpack(redis.call('HMGET', prefix .. 'head', 'epoch', 'version')) }
`);

export const LEAVE = script(`
redis.call('HDEL', prefix .. 'replicas', ARGV[2])
if redis.call('GET', prefix .. 'admin') == ARGV[2] then redis.call('DEL', prefix .. 'admin') end
`);

/** Takes the last number that the caller got. The clock keeps the numbers rising when both have forgotten it. */
export const REQUEST_FLUSH = script(`
local number = math.max(nowUs(), (redis.call('GET', prefix .. 'flush') or 0) + 1, ARGV[2] + 1)
redis.call('SET', prefix .. 'flush', string.format('%.0f', number))
return number
`);

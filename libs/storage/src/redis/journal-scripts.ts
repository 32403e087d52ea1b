import { script } from './script.js';

/** For how long Redis remembers a writer's last batch, and so recognises it when it comes again. */
const WRITER_TTL_S = 24 * 60 * 60;

/**
 * A workspace's entries are a list, numbered without gaps up to its field in `lasts`. A new list takes up its numbers
 * from `sequence`, which is above every cursor so far, so a cleared workspace need leave nothing behind.
 */
const KEYS = `
local totals, lasts = prefix .. 'journal', prefix .. 'journal-lasts'
local sizes, truncated = prefix .. 'journal-sizes', prefix .. 'journal-truncated'
local function listOf(workspace) return prefix .. 'journal/' .. workspace end
local function cursorOf(workspace)
  return tonumber(redis.call('HGET', lasts, workspace) or redis.call('HGET', totals, 'sequence') or 0)
end
`;

/** For a script whose first arguments are the caps. */
const TRIM = `
local maxEntries, maxBytes, maxTotalBytes = tonumber(ARGV[2]), tonumber(ARGV[3]), tonumber(ARGV[4])
local total = tonumber(redis.call('HGET', totals, 'bytes') or 0)
local function resize(workspace, bytes)
  total = redis.call('HINCRBY', totals, 'bytes', string.format('%.0f', bytes))
  return tonumber(redis.call('ZINCRBY', sizes, bytes, workspace))
end

-- Drops the oldest until both so many entries and so many bytes are gone.
local function drop(workspace, size, entries, bytes)
  local list, dropped, freed = listOf(workspace), 0, 0
  local length = redis.call('LLEN', list)
  while dropped < length and (dropped < entries or freed < bytes) do
    local guess = math.min(math.max(entries - dropped, math.ceil((bytes - freed) * length / size), 1), 1000)
    for _, entry in ipairs(redis.call('LRANGE', list, dropped, dropped + guess - 1)) do
      if dropped >= entries and freed >= bytes then break end
      dropped, freed = dropped + 1, freed + #entry
    end
  end
  -- The count is put right even when Redis has evicted the list by itself.
  if dropped == length then freed = size end
  redis.call('LTRIM', list, dropped, -1)
  redis.call('SADD', truncated, workspace)
  if freed > 0 then resize(workspace, -freed) end
end

local function trim(workspace, length, size)
  if length > maxEntries or size > maxBytes then drop(workspace, size, length - maxEntries, size - maxBytes) end
end

local function trimTotal()
  while total > maxTotalBytes do
    local top = redis.call('ZREVRANGE', sizes, 0, 1, 'WITHSCORES')
    local size = tonumber(top[2] or 0)
    if size <= 0 then return redis.call('HDEL', totals, 'bytes') end
    -- Equal workspaces would take turns entry by entry, so the largest gives up a little more than its lead.
    drop(top[1], size, 1, math.min(total - maxTotalBytes, size - (top[4] or 0) + size / 64))
  end
end
`;

/**
 * Takes the caps, the writer and the batch's number, then for each workspace its name, 1 if it has lost entries, the
 * count and the bytes of its entries, and the entries.
 */
export const APPEND = script(`${KEYS} ${TRIM}
local writer = prefix .. 'journal-writer/' .. ARGV[5]
if tonumber(redis.call('GET', writer) or 0) >= tonumber(ARGV[6]) then return end
redis.call('SET', writer, ARGV[6], 'EX', ${WRITER_TTL_S})

-- The clock keeps cursors valid when Redis has lost the sequence.
local sequence = math.max(tonumber(redis.call('HGET', totals, 'sequence') or 0), nowUs())
local at = 7
while at <= #ARGV do
  local workspace, count = ARGV[at], tonumber(ARGV[at + 2])
  if ARGV[at + 1] == '1' then redis.call('SADD', truncated, workspace) end
  if count > 0 then
    local length = redis.call('RPUSH', listOf(workspace), unpack(ARGV, at + 4, at + 3 + count))
    local last = (redis.call('HGET', lasts, workspace) or sequence) + count
    sequence = sequence + count
    redis.call('HSET', lasts, workspace, string.format('%.0f', last))
    trim(workspace, length, resize(workspace, tonumber(ARGV[at + 3])))
  end
  at = at + 4 + count
end
redis.call('HSET', totals, 'sequence', string.format('%.0f', sequence))
trimTotal()
`);

/** Takes the caps, which may have shrunk, the workspace and a cursor. Gives the new cursor, `truncated` and the entries. */
export const READ = script(`${KEYS} ${TRIM}
local workspace = ARGV[5]
local list, cursor = listOf(workspace), cursorOf(workspace)
trim(workspace, redis.call('LLEN', list), tonumber(redis.call('ZSCORE', sizes, workspace) or 0))
trimTotal()
local count = math.min(cursor - ARGV[6], redis.call('LLEN', list))
return { cursor, redis.call('SISMEMBER', truncated, workspace), count > 0 and redis.call('LRANGE', list, -count, -1) or {} }
`);

export const CURSOR = script(`${KEYS}
return cursorOf(ARGV[2])
`);

export const CLEAR = script(`${KEYS}
local workspace = ARGV[2]
local size = tonumber(redis.call('ZSCORE', sizes, workspace) or 0)
redis.call('UNLINK', listOf(workspace))
redis.call('ZREM', sizes, workspace)
redis.call('HDEL', lasts, workspace)
redis.call('SREM', truncated, workspace)
if size > 0 then redis.call('HINCRBY', totals, 'bytes', string.format('%.0f', -size)) end
`);

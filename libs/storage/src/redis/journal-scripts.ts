import { script } from './script.js';

/** For how long Redis remembers a writer's last batch, and so recognises it when it comes again. */
const WRITER_TTL_S = 24 * 60 * 60;

/**
 * A workspace's entries are in a list, numbered without gaps up to its field in `lasts`. A new list takes up its numbers
 * from `sequence`, which is above every cursor so far, so a cleared workspace need leave nothing behind. An element is an
 * entry or a bundle, and `surpluses` says by how many a list's entries outnumber its elements.
 */
const KEYS = `
local totals, lasts, surpluses = prefix .. 'journal', prefix .. 'journal-lasts', prefix .. 'journal-surpluses'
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

-- How many entries an element holds, and the bytes that it counts for.
local function measure(element)
  local count, bytes = string.match(element, '^%[(%d+),(%d+),')
  return tonumber(count or 1), tonumber(bytes or #element)
end

local function countOf(workspace, length) return length + (redis.call('HGET', surpluses, workspace) or 0) end

-- Drops the oldest elements until so many bytes are gone, and as many of so many entries as whole elements allow.
local function drop(workspace, size, entries, bytes)
  local list, dropped, gone, freed, done = listOf(workspace), 0, 0, 0, false
  local length = redis.call('LLEN', list)
  local count = countOf(workspace, length)
  while dropped < length and not done and (gone < entries or freed < bytes) do
    local guess = math.min(math.ceil(length * math.max((entries - gone) / count, (bytes - freed) / size)), 1000)
    for _, element in ipairs(redis.call('LRANGE', list, dropped, dropped + guess - 1)) do
      local held, heldBytes = measure(element)
      done = gone + held > entries and freed >= bytes
      if done then break end
      dropped, gone, freed = dropped + 1, gone + held, freed + heldBytes
    end
  end
  -- The counts are put right even when Redis has evicted the list by itself.
  if dropped == length then gone, freed = count, size end
  if dropped > 0 then redis.call('LTRIM', list, dropped, -1) end
  redis.call('SADD', truncated, workspace)
  if gone > dropped then redis.call('HINCRBY', surpluses, workspace, dropped - gone) end
  if freed > 0 then resize(workspace, -freed) end
end

local function trim(workspace, length, size)
  local excess = countOf(workspace, length) - maxEntries
  if excess > 0 or size > maxBytes then drop(workspace, size, excess, size - maxBytes) end
end

local function trimTotal()
  while total > maxTotalBytes do
    local top = redis.call('ZREVRANGE', sizes, 0, 1, 'WITHSCORES')
    local size = tonumber(top[2] or 0)
    if size <= 0 then return redis.call('HDEL', totals, 'bytes') end
    -- Equal workspaces would take turns entry by entry, so the largest gives up a little more than its lead.
    drop(top[1], size, 0, math.min(total - maxTotalBytes, size - (top[4] or 0) + size / 64))
  end
end
`;

/**
 * Takes the caps, the writer and the batch's number, then for each workspace its name, 1 if it has lost entries, the
 * count and the bytes of its entries, the count of their elements, and the elements.
 */
export const APPEND = script(`${KEYS} ${TRIM}
local writer = prefix .. 'journal-writer/' .. ARGV[5]
if tonumber(redis.call('GET', writer) or 0) >= tonumber(ARGV[6]) then return end
redis.call('SET', writer, ARGV[6], 'EX', ${WRITER_TTL_S})

-- The clock keeps cursors valid when Redis has lost the sequence.
local sequence = math.max(tonumber(redis.call('HGET', totals, 'sequence') or 0), nowUs())
local at = 7
while at <= #ARGV do
  local workspace, count, elements = ARGV[at], tonumber(ARGV[at + 2]), tonumber(ARGV[at + 4])
  if ARGV[at + 1] == '1' then redis.call('SADD', truncated, workspace) end
  if count > 0 then
    local length = redis.call('RPUSH', listOf(workspace), unpack(ARGV, at + 5, at + 4 + elements))
    if length == elements then redis.call('HDEL', surpluses, workspace) end
    if count > elements then redis.call('HINCRBY', surpluses, workspace, count - elements) end
    local last = (redis.call('HGET', lasts, workspace) or sequence) + count
    sequence = sequence + count
    redis.call('HSET', lasts, workspace, string.format('%.0f', last))
    trim(workspace, length, resize(workspace, tonumber(ARGV[at + 3])))
  end
  at = at + 5 + elements
end
redis.call('HSET', totals, 'sequence', string.format('%.0f', sequence))
trimTotal()
`);

/**
 * Takes the caps, which may have shrunk, the workspace and a cursor. Gives the new cursor, `truncated`, a number of
 * entries, and elements that end with those entries.
 */
export const READ = script(`${KEYS} ${TRIM}
local workspace = ARGV[5]
local list, cursor = listOf(workspace), cursorOf(workspace)
trim(workspace, redis.call('LLEN', list), tonumber(redis.call('ZSCORE', sizes, workspace) or 0))
trimTotal()
local length = redis.call('LLEN', list)
local count = countOf(workspace, length)
local wanted, elements, found = math.min(cursor - ARGV[6], count, maxEntries), {}, 0
while found < wanted and #elements < length do
  elements, found = redis.call('LRANGE', list, -math.max(math.ceil(wanted * length / count), 2 * #elements), -1), 0
  for _, element in ipairs(elements) do found = found + measure(element) end
end
return { cursor, redis.call('SISMEMBER', truncated, workspace), wanted, elements }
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
redis.call('HDEL', surpluses, workspace)
redis.call('SREM', truncated, workspace)
if size > 0 then redis.call('HINCRBY', totals, 'bytes', string.format('%.0f', -size)) end
`);

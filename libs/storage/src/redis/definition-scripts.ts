import { script } from './script.js';

const KEPT_COMMITS = 500;
const KEPT_COMMIT_BYTES = 16 * 1024 * 1024;
/** What an interrupted `publish` has staged goes away after this. */
const STAGING_TTL_S = 300;

/** The four keys of a full copy, under `base`. `ids` is sorted, so a kind or a workspace is one range of it. */
const COPY = `
local function copyAt(base)
  return { records = base .. 'records', ids = base .. 'ids', values = base .. 'values', uses = base .. 'value-uses' }
end
local function hashIn(record)
  return record and string.match(record, '^%S+ #(%x+)$')
end
local function storeValues(copy, first)
  for at = first, #ARGV, 2 do redis.call('HSETNX', copy.values, ARGV[at], ARGV[at + 1]) end
end
`;

/** Takes the version, the operations, then hashes and values in turn. Gives the version it found, or -1 for none. */
export const COMMIT = script(`${COPY}
local head, log, copy = prefix .. 'head', prefix .. 'commits', copyAt(prefix)
local found = tonumber(redis.call('HGET', head, 'version')) or -1
if found < 0 or found + 1 ~= tonumber(ARGV[2]) then return found end

storeValues(copy, 4)
local needed, counts = {}, {}
local function release(id)
  local hash = hashIn(redis.call('HGET', copy.records, id))
  if hash then counts[hash] = redis.call('HINCRBY', copy.uses, hash, -1) end
end
for _, operation in ipairs(cjson.decode(ARGV[3])) do
  local id, record = operation[1], operation[2]
  if record then
    release(id)
    redis.call('HSET', copy.records, id, record)
    redis.call('ZADD', copy.ids, '0', id)
    local hash = hashIn(record)
    if hash then
      needed[#needed + 1] = hash
      counts[hash] = redis.call('HINCRBY', copy.uses, hash, 1)
    end
  else
    -- No UTF-8 text holds the byte 255.
    local from, to = '[' .. id, '(' .. id .. string.char(255)
    for _, selected in ipairs(redis.call('ZRANGEBYLEX', copy.ids, from, to)) do
      release(selected)
      redis.call('HDEL', copy.records, selected)
    end
    redis.call('ZREMRANGEBYLEX', copy.ids, from, to)
  end
end
for hash, uses in pairs(counts) do
  if uses == 0 then
    redis.call('HDEL', copy.values, hash)
    redis.call('HDEL', copy.uses, hash)
  end
end

local entry = table.concat(needed, ' ') .. ';' .. ARGV[3]
local length = redis.call('RPUSH', log, entry)
local bytes = (tonumber(redis.call('HGET', head, 'commit-bytes')) or 0) + #entry
while length > ${KEPT_COMMITS} or (length > 1 and bytes > ${KEPT_COMMIT_BYTES}) do
  length, bytes = length - 1, bytes - #redis.call('LPOP', log)
end
redis.call('HSET', head, 'version', ARGV[2], 'commit-bytes', bytes)
return found
`);

/** Adds a part to the copy that is being staged. Takes its token, the puts, then hashes and values in turn. */
export const STAGE = script(`${COPY}
local copy = copyAt(prefix .. 'staged/' .. ARGV[2] .. '/')
storeValues(copy, 4)
local records, ids = {}, {}
for at, put in ipairs(cjson.decode(ARGV[3])) do
  records[2 * at - 1], records[2 * at] = put[1], put[2]
  ids[2 * at - 1], ids[2 * at] = '0', put[1]
  local hash = hashIn(put[2])
  if hash then redis.call('HINCRBY', copy.uses, hash, 1) end
end
redis.call('HSET', copy.records, unpack(records))
redis.call('ZADD', copy.ids, unpack(ids))
for _, key in pairs(copy) do redis.call('EXPIRE', key, ${STAGING_TTL_S}) end
`);

/** Makes a staged copy the full copy. Takes its token, its number of definitions, the epoch and the version. */
export const SWAP = script(`${COPY}
local staged, copy = copyAt(prefix .. 'staged/' .. ARGV[2] .. '/'), copyAt(prefix)
if redis.call('HLEN', staged.records) ~= tonumber(ARGV[3]) then
  return redis.error_reply('ERR it lost data while the definitions were being published')
end
local replaced = redis.call('EXISTS', prefix .. 'head')
redis.call('HSET', prefix .. 'head', 'epoch', ARGV[4], 'version', ARGV[5], 'commit-bytes', 0)
redis.call('UNLINK', prefix .. 'commits')
for name, key in pairs(copy) do
  redis.call('UNLINK', key)
  if redis.call('PERSIST', staged[name]) == 1 then redis.call('RENAME', staged[name], key) end
end
return replaced
`);

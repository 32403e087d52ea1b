import { createHash } from 'node:crypto';

/** Of the keys under one prefix. */
export const FORMAT = 2;
/** It had no bundles in the journal. Its data is valid as it stands, so only the number has to change. */
export const FIRST_FORMAT = 1;
export const OTHER_FORMAT = 'OTHERFORMAT';

export interface Script {
  readonly source: string;
  readonly sha: string;
}

/** Every operation starts by checking the format, since a newer version may take over a Redis at any time. */
const PREAMBLE = `
local prefix = ARGV[1]
local format = redis.call('GET', prefix .. 'format')
if not format or format == '${FIRST_FORMAT}' then
  redis.call('SET', prefix .. 'format', '${FORMAT}')
elseif format ~= '${FORMAT}' then
  return redis.error_reply('${OTHER_FORMAT} ' .. format)
end
local function nowUs()
  local time = redis.call('TIME')
  return time[1] * 1000000 + time[2]
end
`;

/** A Lua script, whose own arguments start at `ARGV[2]`. */
export function script(body: string): Script {
  const source = PREAMBLE + body;
  return { source, sha: createHash('sha1').update(source).digest('hex') };
}

/**
 * A user's name as part of a key or field. The quotes mark where it ends and cannot be in a prefix, and the escapes
 * keep apart what UTF-8 cannot hold, so no two names meet.
 */
export function quoted(name: string): string {
  return JSON.stringify(name);
}

-- Opens each script that writes. Redis rolls no script back, so each checks first and writes last.

local stored_format = redis.call('GET', 'mincover:format')
if not stored_format then
  redis.call('SET', 'mincover:format', FORMAT)
elseif stored_format ~= FORMAT then
  return redis.error_reply('OTHERFORMAT ' .. stored_format)
end

local clock = redis.call('TIME')
local now = clock[1] * 1e6 + clock[2]

local BUCKETS = {0.01, 0.1, 1, 10, 60, 600, 3600, 86400}

-- Later than all others in the index, so that a time can serve as a cursor.
local function unique_time(index)
  local newest = redis.call('ZRANGE', index, -1, -1, 'WITHSCORES')[2]
  return whole(math.max(now, (newest or 0) + 1))
end

-- Writes those of the arguments that were given, in one command.
local function copy_arguments(record, fields)
  local pairs_given = {}
  for _, field in ipairs(fields) do
    if args[field] then
      pairs_given[#pairs_given + 1] = field
      pairs_given[#pairs_given + 1] = args[field]
    end
  end
  redis.call('HSET', record, unpack(pairs_given))
end

local function observe(histogram, microseconds)
  local bucket = '+Inf'
  for i = #BUCKETS, 1, -1 do
    if microseconds <= BUCKETS[i] * 1e6 then bucket = BUCKETS[i] end
  end
  redis.call('HINCRBY', METRICS, histogram .. ':' .. bucket, 1)
  redis.call('HINCRBY', METRICS, histogram .. ':sum', whole(math.max(0, microseconds)))
end

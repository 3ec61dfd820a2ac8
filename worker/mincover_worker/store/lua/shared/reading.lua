-- Names and reads, which scripts that only read use too.

local QUEUED, LEASES, HOLDERS = 'mincover:queued', 'mincover:leases', 'mincover:holders'
local JOB_ENDS, INSTANCE_USES = 'mincover:job-ends', 'mincover:instance-uses'
local MESSAGES, METRICS, CHANGES = 'mincover:queue', 'mincover:metrics', 'mincover:changes'
local TURNS, USAGE = 'mincover:turns', 'mincover:usage'
local HELD, BACKLOG, POLICY = 'mincover:held', 'mincover:backlog', 'mincover:policy'

local function key(...) return 'mincover:' .. table.concat({...}, ':') end

-- Lua would write a time with an exponent, and lose its last digits.
local function whole(number) return string.format('%.0f', number) end

-- Within a priority, a sorted set orders these as text, and so by age.
local function ticket_of(id, created_at) return string.format('%020.0f:%s', created_at, id) end

local function fields_of(record)
  local flat, fields = redis.call('HGETALL', record), {}
  for i = 1, #flat, 2 do fields[flat[i]] = flat[i + 1] end
  return fields
end

-- A job or an instance as JSON, which a client parses far faster than a reply for each field.
local function record_json(kind, id)
  local fields = fields_of(key(kind, id))
  if fields.state == 'queued' then
    local ahead = redis.call('ZRANK', key('waiting', fields.owner), ticket_of(id, fields.created_at))
    fields.queue_position = ahead and tostring(ahead) or nil
  end
  return cjson.encode(fields)
end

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

local function job_fields(id)
  local fields = fields_of(key('job', id))
  if fields.state == 'queued' then
    local ahead = redis.call('ZRANK', key('waiting', fields.owner), ticket_of(id, fields.created_at))
    fields.queue_position = ahead and tostring(ahead) or nil
  end
  return fields
end

-- A job or an instance as JSON, which a client parses far faster than a reply for each field.
local function record_json(kind, id)
  return cjson.encode(kind == 'job' and job_fields(id) or fields_of(key(kind, id)))
end

-- A record's id and JSON, and then the name and the bytes of each blob that is small.
local function with_small_blobs(id, fields)
  local SMALL_BYTES, reply = 4096, {id, cjson.encode(fields)}
  for field, blob_id in pairs(fields) do
    if field:sub(1, 5) == 'blob:' then
      local size = redis.call('HSTRLEN', key('blob', blob_id), 0)
      if size > 0 and size <= SMALL_BYTES then
        reply[#reply + 1] = field:sub(6)
        reply[#reply + 1] = redis.call('HGET', key('blob', blob_id), 0)
      end
    end
  end
  return reply
end

-- For a small job this is all that there is to read, and each further read would wait for the disk.
local function job_with_data(id)
  local job = job_fields(id)
  local instance = job.instance_id and fields_of(key('instance', job.instance_id)) or {}
  return {with_small_blobs(id, job), with_small_blobs(job.instance_id or '', instance)}
end

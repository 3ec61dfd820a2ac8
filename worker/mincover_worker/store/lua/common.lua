-- Opens each script that writes. Redis rolls no script back, so each checks first and writes last.

local stored_format = redis.call('GET', 'mincover:format')
if not stored_format then
  redis.call('SET', 'mincover:format', FORMAT)
elseif stored_format ~= FORMAT then
  return redis.error_reply('OTHERFORMAT ' .. stored_format)
end

local clock = redis.call('TIME')
local now = clock[1] * 1e6 + clock[2]

local QUEUED, LEASES, HOLDERS = 'mincover:queued', 'mincover:leases', 'mincover:holders'
local JOB_ENDS, INSTANCE_USES = 'mincover:job-ends', 'mincover:instance-uses'
local MESSAGES, METRICS, CHANGES = 'mincover:queue', 'mincover:metrics', 'mincover:changes'
local TURNS, USAGE = 'mincover:turns', 'mincover:usage'
local BUCKETS = {0.01, 0.1, 1, 10, 60, 600, 3600, 86400}

local function key(...) return 'mincover:' .. table.concat({...}, ':') end

-- Lua would write a time with an exponent, and lose its last digits.
local function whole(number) return string.format('%.0f', number) end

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

-- Blobs. A record's field `blob:NAME` holds a blob's id, and so does the argument that brings a
-- fresh one. Its data comes inline as `data:NAME`, or was staged in `chunks:NAME` chunks.

local staged = {}
for argument, id in pairs(args) do
  local name = argument:match('^blob:(.+)')
  if name then staged[name] = id end
end

local function is_any_blob_incomplete()
  for name, id in pairs(staged) do
    local chunks = tonumber(args['chunks:' .. name])
    if chunks and redis.call('HLEN', key('blob', id)) ~= chunks then return true end
  end
  return false
end

local function adopt(record, name)
  local id, data = staged[name], args['data:' .. name]
  local old = redis.call('HGET', record, 'blob:' .. name)
  if data then
    redis.call('HSET', key('blob', id), 0, data)
  else
    redis.call('PERSIST', key('blob', id))
  end
  redis.call('HSET', record, 'blob:' .. name, id)
  if old and old ~= id then redis.call('UNLINK', key('blob', old)) end
end

-- A repeated call names blobs that the first one adopted. Those have no expiry.
local function discard_unadopted()
  for name, id in pairs(staged) do
    local blob = key('blob', id)
    if args['chunks:' .. name] and redis.call('TTL', blob) >= 0 then redis.call('UNLINK', blob) end
  end
end

-- A blob's field `sharers` counts the records that hold it, beside the first.
local function share(record, name, id)
  redis.call('HSET', record, 'blob:' .. name, id)
  redis.call('HINCRBY', key('blob', id), 'sharers', 1)
end

local function erase_with_blobs(record)
  for _, field in ipairs(redis.call('HKEYS', record)) do
    if field:match('^blob:') then
      local blob = key('blob', redis.call('HGET', record, field))
      if redis.call('HINCRBY', blob, 'sharers', -1) < 0 then redis.call('UNLINK', blob) end
    end
  end
  redis.call('UNLINK', record)
end

-- Room

local memory_used, memory_most

-- Why there is no room for `bytes` more, beside what is stored and reserved. Nil if there is.
local function lack_of_room(bytes, share, subject)
  if not memory_used then
    local info = redis.call('INFO', 'memory')
    local function figure(name) -- Some hosted stores leave figures out.
      local _, last = info:find(name, 1, true)
      return last and tonumber(info:match('^%d+', last + 1)) or 0
    end
    memory_used, memory_most = figure('used_memory:'), figure('maxmemory:')
  end
  local wanted = memory_used + (redis.call('HGET', METRICS, 'reserved') or 0) + bytes
  if memory_most > 0 and wanted > share * memory_most then return {'memory_full', subject} end
  -- The disk must take the new bytes, and then a rewrite of everything.
  if args.disk_room and wanted + bytes > tonumber(args.disk_room) then return {'disk_full'} end
end

local function reserve(record, bytes)
  redis.call('HSET', record, 'reserved', bytes)
  redis.call('HINCRBY', METRICS, 'reserved', bytes)
end

local function release_reservation(record)
  local bytes = tonumber(redis.call('HGET', record, 'reserved') or 0)
  redis.call('HINCRBY', METRICS, 'reserved', whole(0 - bytes))
  redis.call('HDEL', record, 'reserved')
end

-- Instances

-- An upload's id is the hash of its content, unless the same content has that id under another
-- name or reading. Then it is `own_id`, which also hashes those. So no record is ever overwritten.
local function id_of_upload()
  if redis.call('EXISTS', key('instance', args.own_id)) == 1 then return args.own_id end
  local name, description, listed, annex = unpack(redis.call(
    'HMGET', key('instance', args.content), 'name', 'description', 'listed', 'annex'
  ))
  if not description then return args.content end
  local is_named_alike = name == (args.instance_name or false) or listed and not args.instance_name
  local is_read_alike = description == args.description
  return is_named_alike and is_read_alike and not annex and args.content or args.own_id
end

local function stored_data(id) return redis.call('HGET', key('instance', id), 'blob:data') end

-- Why the upload cannot be stored, or nil.
local function instance_refusal()
  if stored_data(args.instance_id) then return nil end
  if not (staged.data or stored_data(args.content)) then return {'data_missing'} end
  return lack_of_room(#args.description, args.instance_share, 'this instance')
end

local function use_instance(id)
  redis.call('HSET', key('instance', id), 'used_at', whole(now))
  redis.call('ZADD', INSTANCE_USES, whole(now), id)
end

local function store_instance()
  local record, index = key('instance', args.instance_id), key('instances', args.owner)
  if not stored_data(args.instance_id) then
    local data = stored_data(args.content)
    if data then share(record, 'data', data) else adopt(record, 'data') end
    copy_arguments(record, {'owner', 'layout', 'size', 'description', 'content', 'former_content'})
    if args.instance_name then redis.call('HSET', record, 'name', args.instance_name) end
  end
  if redis.call('HSETNX', record, 'listed', 1) == 1 then
    local created_at = unique_time(index)
    redis.call('HSET', record, 'created_at', created_at)
    redis.call('ZADD', index, created_at, args.instance_id)
  end
end

-- Erases an instance, unless a job still refers to it.
local function erase_instance(id)
  local record = key('instance', id)
  local owner = redis.call('HGET', record, 'owner')
  redis.call('ZREM', INSTANCE_USES, id)
  if owner and redis.call('EXISTS', key('jobs', owner, id, 'any')) == 0 then
    redis.call('ZREM', key('instances', owner), id)
    erase_with_blobs(record)
  end
end

-- After one of its jobs is erased. A sweep may have passed the instance over for that job's sake.
local function release_instance(id)
  local listed, used_at = unpack(redis.call('HMGET', key('instance', id), 'listed', 'used_at'))
  if listed then redis.call('ZADD', INSTANCE_USES, used_at, id) else erase_instance(id) end
end

-- Fair shares. An owner's usage is its time in solving slots, which halves as it ages. It is kept
-- as a logarithm plus the half-lives since 1970, so that the order holds without any updates.

local HALF_LIFE, NEWCOMER_MICROSECONDS = 600e6, 1000
local RANK_PER_RUNNING_JOB = 1e8 -- More than any usage.

local function usage_of(microseconds)
  return math.log(microseconds) / math.log(2) + now / HALF_LIFE
end

local function add_usage(owner, microseconds)
  local old = tonumber(redis.call('ZSCORE', USAGE, owner) or 0)
  local remaining = 2 ^ (old - now / HALF_LIFE)
  redis.call('ZADD', USAGE, usage_of(remaining + microseconds), owner)
end

-- Owners with queued jobs take turns: the fewest running jobs first, and then the least usage.
local function rank_owner(owner)
  if redis.call('EXISTS', key('waiting', owner)) == 0 then
    redis.call('ZREM', TURNS, owner)
  else
    local running = redis.call('ZCARD', key('jobs', owner, 'any', 'running'))
    local usage = redis.call('ZSCORE', USAGE, owner) or 0
    redis.call('ZADD', TURNS, running * RANK_PER_RUNNING_JOB + usage, owner)
  end
end

-- Counts a running job's time since its last charge. Time past its lease may have been an outage.
local function charge(job)
  local until_time = math.min(now, redis.call('ZSCORE', LEASES, job.id))
  add_usage(job.owner, math.max(1, until_time - (job.charged_at or now)))
  redis.call('HSET', job.key, 'charged_at', whole(now))
end

-- Within a priority, a sorted set orders these as text, and so by age.
local function ticket_of(job) return string.format('%020.0f:%s', job.created_at, job.id) end

local function enqueue(job)
  redis.call('ZADD', QUEUED, job.created_at, job.id)
  redis.call('ZADD', key('waiting', job.owner), 0 - (job.priority or 0), ticket_of(job))
  redis.call('ZADD', USAGE, 'NX', usage_of(NEWCOMER_MICROSECONDS), job.owner)
end

-- Jobs

local JOB_FIELDS = {
  'owner', 'instance_id', 'state', 'token', 'cancel', 'created_at', 'started_at',
  'idempotency', 'priority', 'charged_at',
}

local function load_job(id)
  local job = {id = id, key = key('job', id)}
  local values = redis.call('HMGET', job.key, unpack(JOB_FIELDS))
  for i, field in ipairs(JOB_FIELDS) do job[field] = values[i] end
  return job
end

local function is_unfinished(job) return job.state == 'queued' or job.state == 'running' end

local function index_job(job, state)
  for _, instance in ipairs({'any', job.instance_id}) do
    redis.call('ZADD', key('jobs', job.owner, instance, state), job.created_at, job.id)
  end
end

local function unindex_job(job, state)
  for _, instance in ipairs({'any', job.instance_id}) do
    redis.call('ZREM', key('jobs', job.owner, instance, state), job.id)
  end
end

local function set_state(job, state)
  if job.state == 'queued' then
    redis.call('ZREM', QUEUED, job.id)
    redis.call('ZREM', key('waiting', job.owner), ticket_of(job))
  elseif job.state == 'running' then
    charge(job)
    redis.call('ZREM', LEASES, job.id)
    redis.call('HDEL', HOLDERS, job.token)
    redis.call('HDEL', job.key, 'token', 'charged_at')
  end
  if job.state then unindex_job(job, job.state) end
  index_job(job, state)
  redis.call('HSET', job.key, 'state', state)
  if state == 'queued' then enqueue(job) end
  rank_owner(job.owner)
  job.state = state
end

-- Readers also poll, so a right that was taken away must not break the step that it is part of.
local function notify(job, change) redis.pcall('PUBLISH', CHANGES, job.id .. ' ' .. change) end

local function end_job(job, state, stop_reason, failure)
  set_state(job, state)
  redis.call('HSET', job.key, 'finished_at', whole(now))
  if state == 'cancelled' then stop_reason = 'cancelled' end
  if state == 'failed' then
    redis.call('HSET', job.key, 'error', failure)
  else
    redis.call('HSET', job.key, 'stop_reason', stop_reason)
  end
  redis.call('ZADD', JOB_ENDS, whole(now), job.id)
  redis.call('HINCRBY', METRICS, 'ended:' .. state, 1)
  if job.started_at then observe('solve', now - job.started_at) end
  release_reservation(job.key)
  notify(job, 'ended')
end

local function requeue(job)
  if job.cancel then end_job(job, 'cancelled') else set_state(job, 'queued') end
end

local function count_crash(job)
  local crashes = redis.call('HINCRBY', job.key, 'crashes', 1)
  redis.call('HINCRBY', METRICS, 'crashes', 1)
  if crashes >= tonumber(args.max_crashes) and not job.cancel then
    end_job(job, 'failed', nil, args.error)
  else
    requeue(job)
  end
end

local function erase_job(job)
  redis.call('ZREM', JOB_ENDS, job.id)
  if not job.state then return end
  if job.idempotency then redis.call('UNLINK', key('idempotency', job.owner, job.idempotency)) end
  unindex_job(job, job.state)
  unindex_job(job, 'any')
  redis.call('UNLINK', key('progress', job.id))
  erase_with_blobs(job.key)
  release_instance(job.instance_id)
end


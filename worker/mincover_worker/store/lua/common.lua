-- Opens every script. Redis does not roll a script back, so each checks first and writes last.

local stored_format = redis.call('GET', 'mincover:format')
if not stored_format then
  redis.call('SET', 'mincover:format', FORMAT)
elseif stored_format ~= FORMAT then
  return redis.error_reply('OTHERFORMAT ' .. stored_format)
end

local args = {}
for i = 1, #ARGV, 2 do args[ARGV[i]] = ARGV[i + 1] end

local clock = redis.call('TIME')
local now = clock[1] * 1e6 + clock[2]

local QUEUED, LEASES, HOLDERS = 'mincover:queued', 'mincover:leases', 'mincover:holders'
local JOB_EXPIRY, INSTANCE_EXPIRY = 'mincover:job-expiry', 'mincover:instance-expiry'
local MESSAGES, METRICS, CHANGES = 'mincover:queue', 'mincover:metrics', 'mincover:changes'
local ARRAYS = {'cover', 'multipliers', 'uncovered'}
local BUCKETS = {0.01, 0.1, 1, 10, 60, 600, 3600, 86400}

local function key(...) return 'mincover:' .. table.concat({...}, ':') end

-- Lua would write a time with an exponent, and lose its last digits.
local function whole(number) return string.format('%.0f', number) end

-- Later than all others in the index, so that a time can serve as a cursor.
local function unique_time(index)
  local newest = redis.call('ZRANGE', index, -1, -1, 'WITHSCORES')[2]
  return whole(math.max(now, (newest or 0) + 1))
end

local function observe(histogram, microseconds)
  local bucket = '+Inf'
  for i = #BUCKETS, 1, -1 do
    if microseconds <= BUCKETS[i] * 1e6 then bucket = BUCKETS[i] end
  end
  redis.call('HINCRBY', METRICS, histogram .. ':' .. bucket, 1)
  redis.call('HINCRBY', METRICS, histogram .. ':sum', whole(math.max(0, microseconds)))
end

-- Blobs. args[name] is a fresh id. The data comes inline, or was staged in chunks.

local function is_complete(name)
  return args[name .. '_data'] ~= nil
    or redis.call('HLEN', key('blob', args[name])) == tonumber(args[name .. '_chunks'])
end

local function discard(name)
  if args[name] then redis.call('UNLINK', key('blob', args[name])) end
end

local function adopt(record, name)
  local blob, old = key('blob', args[name]), redis.call('HGET', record, name)
  if args[name .. '_data'] then redis.call('HSET', blob, 0, args[name .. '_data']) end
  redis.call('PERSIST', blob)
  redis.call('HSET', record, name, args[name])
  if old and old ~= args[name] then redis.call('UNLINK', key('blob', old)) end
end

-- Instances

local function lacks_instance_data()
  return redis.call('EXISTS', key('instance', args.instance_id)) == 0
    and not (args.data and is_complete('data'))
end

local function keep_instance(id, retention)
  redis.call('HSET', key('instance', id), 'expires_at', whole(now + retention))
  redis.call('ZADD', INSTANCE_EXPIRY, whole(now + retention), id)
end

local function store_instance()
  local record, index = key('instance', args.instance_id), key('instances', args.owner)
  local data = redis.call('HGET', record, 'data')
  if not data then
    redis.call('HSET', record, 'owner', args.owner, 'layout', args.layout, 'size', args.size)
    adopt(record, 'data')
  elseif data ~= args.data then
    discard('data')
  end
  redis.call('HSET', record, 'description', args.description)
  -- The file of a job must not rename an instance that was uploaded under a name.
  local write = args.id and 'HSETNX' or 'HSET'
  if args.instance_name then redis.call(write, record, 'name', args.instance_name) end
  if redis.call('HSETNX', record, 'listed', 1) == 1 then
    local created_at = unique_time(index)
    redis.call('HSET', record, 'created_at', created_at)
    redis.call('ZADD', index, created_at, args.instance_id)
  end
end

-- Erases an instance that is deleted or past its time, unless a job still refers to it.
local function release_instance(id)
  local record = key('instance', id)
  local owner, listed, expires_at, data =
    unpack(redis.call('HMGET', record, 'owner', 'listed', 'expires_at', 'data'))
  if listed and tonumber(expires_at) > now then return end
  redis.call('ZREM', INSTANCE_EXPIRY, id)
  if owner and redis.call('EXISTS', key('jobs', owner, id, 'any')) == 0 then
    redis.call('ZREM', key('instances', owner), id)
    redis.call('UNLINK', record, key('blob', data))
  end
end

-- Jobs

local JOB_FIELDS = {
  'owner', 'instance_id', 'state', 'token', 'cancel', 'created_at', 'started_at', 'retention',
  'idempotency',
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
  elseif job.state == 'running' then
    redis.call('ZREM', LEASES, job.id)
    redis.call('HDEL', HOLDERS, job.token)
    redis.call('HDEL', job.key, 'token')
  end
  if job.state then unindex_job(job, job.state) end
  index_job(job, state)
  redis.call('HSET', job.key, 'state', state)
  if state == 'queued' then redis.call('ZADD', QUEUED, job.created_at, job.id) end
  job.state = state
end

local function end_job(job, state, stop_reason, failure)
  local expires_at = whole(now + job.retention)
  set_state(job, state)
  redis.call('HSET', job.key, 'finished_at', whole(now), 'expires_at', expires_at)
  if state == 'cancelled' then stop_reason = 'cancelled' end
  if state == 'failed' then
    redis.call('HSET', job.key, 'error', failure)
  else
    redis.call('HSET', job.key, 'stop_reason', stop_reason)
  end
  redis.call('ZADD', JOB_EXPIRY, expires_at, job.id)
  redis.call('HINCRBY', METRICS, 'ended:' .. state, 1)
  if job.started_at then observe('solve', now - job.started_at) end
  redis.call('PUBLISH', CHANGES, job.id .. ' ended')
end

local function requeue(job)
  if job.cancel then end_job(job, 'cancelled') else set_state(job, 'queued') end
end

local function erase_job(job)
  redis.call('ZREM', JOB_EXPIRY, job.id)
  if not job.state then return end
  for _, blob in ipairs(redis.call('HMGET', job.key, unpack(ARRAYS))) do
    if blob then redis.call('UNLINK', key('blob', blob)) end
  end
  if job.idempotency then redis.call('UNLINK', key('idempotency', job.owner, job.idempotency)) end
  unindex_job(job, job.state)
  unindex_job(job, 'any')
  redis.call('UNLINK', job.key, key('progress', job.id))
  release_instance(job.instance_id)
end


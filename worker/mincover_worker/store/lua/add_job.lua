if args.layout then args.instance_id = id_of_upload() end
local job = load_job(args.id)
local idempotency = args.idempotency and key('idempotency', args.owner, args.idempotency)

local function stored(id) return {'stored', id, redis.call('HGETALL', key('job', id))} end

local function repeated()
  if job.state then return stored(job.id) end
  local earlier = idempotency and redis.call('GET', idempotency)
  if not earlier then return nil end
  for _, hash in ipairs({'request', 'former_request'}) do
    if redis.call('HGET', key('job', earlier), hash) == args[hash] then return stored(earlier) end
  end
  return {'conflict'}
end

local function refusal()
  if is_any_blob_incomplete() then return {'data_missing'} end
  if not (args.layout or redis.call('ZSCORE', key('instances', args.owner), args.instance_id)) then
    return {'no_instance'}
  end
  local queued = redis.call('ZCARD', key('jobs', args.owner, 'any', 'queued'))
  if queued >= tonumber(args.max_queued) then return {'queue_full'} end
  return args.layout and instance_refusal()
    or args.reserved
    and lack_of_room(args.reserved + #args.source, args.job_share, 'this job and its result')
end

local function add()
  if args.layout then store_instance() end
  use_instance(args.instance_id)
  job.owner, job.instance_id, job.priority = args.owner, args.instance_id, args.priority
  job.created_at = unique_time(key('jobs', args.owner, 'any', 'any'))
  args.annex = redis.call('HGET', key('instance', args.instance_id), 'annex')
  redis.call('HSET', job.key, 'created_at', job.created_at, 'attempt', 0)
  copy_arguments(job.key, {
    'owner', 'name', 'search', 'instance_id', 'annex', 'config', 'list_sizes', 'long_bytes',
    'threads', 'priority', 'report', 'idempotency', 'request', 'source',
  })
  if staged.lists then adopt(job.key, 'lists') end
  if args.reserved then reserve(job.key, args.reserved) end
  if idempotency then redis.call('SET', idempotency, job.id) end
  index_job(job, 'any')
  set_state(job, 'queued')
  redis.call('HINCRBY', METRICS, 'accepted', 1)
  if args.message and redis.call('LLEN', MESSAGES) < redis.call('ZCARD', QUEUED) then
    redis.call('LPUSH', MESSAGES, args.message)
  end
  return stored(job.id)
end

local reply = repeated() or refusal() or add()
discard_unadopted()
return reply

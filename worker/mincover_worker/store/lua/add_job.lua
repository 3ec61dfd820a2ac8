if args.layout then args.instance_id = id_of_upload() end
local job = load_job(args.id)
local idempotency = args.idempotency and key('idempotency', args.owner, args.idempotency)

local function stored(id) return {'stored', id, record_json('job', id)} end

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
  local sent = upload_bytes() + (args.long_bytes or 0)
  return args.layout and instance_refusal()
    or args.largest_result
    and lack_of_room(args.largest_result + #args.source, 'job', sent)
end

local function add()
  if args.layout then store_instance() end
  use_instance(args.instance_id)
  job.owner, job.instance_id, job.priority = args.owner, args.instance_id, args.priority
  job.created_at = unique_time(key('jobs', args.owner, 'any', 'any'))
  job.ticket, job.labels = ticket_of(job.id, job.created_at), args.labels
  args.annex = redis.call('HGET', key('instance', args.instance_id), 'annex')
  redis.call('HSET', job.key, 'created_at', job.created_at, 'attempt', 0)
  copy_arguments(job.key, {
    'owner', 'name', 'search', 'instance_id', 'annex', 'config', 'list_sizes', 'long_bytes',
    'threads', 'priority', 'report', 'idempotency', 'request', 'source', 'labels', 'start_from',
    'plain_result', 'largest_result',
  })
  if staged.lists then adopt(job.key, 'lists') end
  count_bytes(BACKLOG, job.owner, tonumber(args.plain_result or 0))
  if idempotency then redis.call('SET', idempotency, job.id) end
  in_every_index(enter, job)
  set_state(job, 'queued')
  weigh_job(job)
  redis.call('HINCRBY', METRICS, 'accepted', 1)
  if args.message and redis.call('LLEN', MESSAGES) < redis.call('ZCARD', QUEUED) then
    redis.call('LPUSH', MESSAGES, args.message)
  end
  return stored(job.id)
end

local reply = repeated() or refusal() or add()
discard_unadopted()
return reply

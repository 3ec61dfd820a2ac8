local function stored(id)
  local needs_message = redis.call('LLEN', MESSAGES) < redis.call('ZCARD', QUEUED)
  return {'stored', id, redis.call('HGETALL', key('job', id)), needs_message and 1 or 0}
end

local job = load_job(args.id)
if job.state then return stored(job.id) end

local idempotency = args.idempotency and key('idempotency', args.owner, args.idempotency)
local earlier = idempotency and redis.call('GET', idempotency)
if earlier then
  discard('data')
  if redis.call('HGET', key('job', earlier), 'request') ~= args.request then return {'conflict'} end
  return stored(earlier)
end
if args.layout then
  if lacks_instance_data() then return {'data_missing'} end
elseif not redis.call('ZSCORE', key('instances', args.owner), args.instance_id) then
  return {'no_instance'}
end
if redis.call('ZCARD', key('jobs', args.owner, 'any', 'queued')) >= tonumber(args.max_queued) then
  discard('data')
  return {'queue_full'}
end

if args.layout then store_instance() end
keep_instance(args.instance_id, args.retention)
job.owner, job.instance_id = args.owner, args.instance_id
job.created_at = unique_time(key('jobs', args.owner, 'any', 'any'))
redis.call('HSET', job.key, 'created_at', job.created_at, 'attempt', 0)
for _, field in ipairs({
  'owner', 'name', 'instance_id', 'config', 'threads', 'report', 'retention', 'idempotency',
  'request',
}) do
  if args[field] then redis.call('HSET', job.key, field, args[field]) end
end
if idempotency then redis.call('SET', idempotency, job.id) end
index_job(job, 'any')
set_state(job, 'queued')
redis.call('HINCRBY', METRICS, 'accepted', 1)
return stored(job.id)

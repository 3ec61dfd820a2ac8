-- Starts an attempt at the oldest queued job. If the reply is lost, the token finds it again.
local id = redis.call('HGET', HOLDERS, args.token)
if not id then
  id = redis.call('ZRANGE', QUEUED, 0, 0)[1]
  if not id then
    redis.call('UNLINK', MESSAGES) -- Their jobs were cancelled, or taken by a slot that was awake.
    return false
  end
  local job = load_job(id)
  local threads = redis.call('HGET', job.key, 'threads') or args.threads
  set_state(job, 'running')
  redis.call('HSET', job.key, 'token', args.token, 'threads', math.min(threads, args.cores))
  redis.call('HINCRBY', job.key, 'attempt', 1)
  redis.call('HDEL', job.key, 'serial')
  redis.call('HSET', HOLDERS, args.token, id)
  if not job.started_at then
    redis.call('HSET', job.key, 'started_at', whole(math.max(now, job.created_at)))
    observe('wait', now - job.created_at)
  end
end
redis.call('ZADD', LEASES, whole(now + args.lease), id)
return {id, redis.call('HGETALL', key('job', id))}

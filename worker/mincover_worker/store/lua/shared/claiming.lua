-- A worker's claim of the first job of the owner whose turn it is.

local SMALL_RESULT = 400000 -- The part of the memory that is never filled has room for these.

local function has_room(job)
  local bytes = tonumber(job.largest_result)
  if is_past_share(job.owner, bytes, 'start', 0) then return false end
  if bytes <= SMALL_RESULT then return true end
  local taken, most = memory_for('start')
  return taken + bytes <= most
end

-- An owner whose first job has no room for its result is passed over.
local function next_job()
  for turn = 0, math.huge do
    local owner = redis.call('ZRANGE', TURNS, whole(turn), whole(turn))[1]
    if not owner then return nil end
    local job = load_job(redis.call('ZRANGE', key('waiting', owner), 0, 0)[1]:match(':(.+)'))
    if not job.largest_result or has_room(job) then return job end
    redis.call('HSETNX', job.key, 'lacks_room', 1)
  end
end

local function start(job)
  local threads = math.min(redis.call('HGET', job.key, 'threads') or args.threads, args.cores)
  if job.largest_result then reserve(job, job.largest_result) end
  set_state(job, 'running')
  redis.call(
    'HSET', job.key, 'token', args.new_token, 'threads', threads, 'charged_at', whole(now),
    'version', args.version
  )
  redis.call('HINCRBY', job.key, 'attempt', 1)
  redis.call('HDEL', job.key, 'serial')
  redis.call('HSET', HOLDERS, args.new_token, job.id)
  if not job.started_at then
    redis.call('HSET', job.key, 'started_at', whole(math.max(now, job.created_at)))
    observe('wait', now - job.created_at)
  end
end

-- Starts an attempt, and gives its job or an empty list. If the reply is lost, the token finds it.
local function claim()
  local id = redis.call('HGET', HOLDERS, args.new_token)
  if not id then
    local job = next_job()
    if not job then
      -- Their jobs were cancelled or taken, or they lack room, and `announce` then asks for more.
      redis.call('UNLINK', MESSAGES)
      return {}
    end
    start(job)
    id = job.id
  end
  redis.call('ZADD', LEASES, whole(now + args.lease), id)
  return job_with_data(id)
end

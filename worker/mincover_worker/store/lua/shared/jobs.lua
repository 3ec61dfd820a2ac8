-- A job's states, and the indexes that follow them.

local JOB_FIELDS = {
  'owner', 'instance_id', 'state', 'status', 'labels', 'token', 'cancel', 'created_at',
  'started_at', 'idempotency', 'priority', 'charged_at', 'reserved', 'plain_result',
  'largest_result',
}

local function load_job(id)
  local job = {id = id, key = key('job', id)}
  local values = redis.call('HMGET', job.key, unpack(JOB_FIELDS))
  for i, field in ipairs(JOB_FIELDS) do job[field] = values[i] end
  job.status = job.status or 'unknown'
  job.ticket = job.created_at and ticket_of(id, job.created_at)
  return job
end

local function is_unfinished(job) return job.state == 'queued' or job.state == 'running' end

local function state_indexes(job, state)
  return {key('jobs', job.owner, 'any', state), key('jobs', job.owner, job.instance_id, state)}
end

local function status_indexes(job) return {key('with-status', job.owner, job.status)} end

local function label_indexes(job)
  local indexes = {}
  for name, value in pairs(cjson.decode(job.labels or '{}')) do
    indexes[#indexes + 1] = key('with-label', job.owner, name .. '=' .. value)
  end
  return indexes
end

local function enter(job, indexes)
  for _, index in ipairs(indexes) do redis.call('ZADD', index, job.created_at, job.id) end
end

local function leave(job, indexes)
  for _, index in ipairs(indexes) do redis.call('ZREM', index, job.id) end
end

-- `action` is `enter` or `leave`.
local function in_every_index(action, job)
  action(job, state_indexes(job, 'any'))
  action(job, status_indexes(job))
  action(job, label_indexes(job))
  if job.state then action(job, state_indexes(job, job.state)) end
end

local function weigh_job(job)
  weigh(job.key, job.owner, redis.call('ZCARD', key('progress', job.id)), #label_indexes(job))
end

local function set_status(job, status)
  if status == job.status then return end
  leave(job, status_indexes(job))
  job.status = status
  enter(job, status_indexes(job))
  redis.call('HSET', job.key, 'status', status)
end

local function set_state(job, state)
  if job.state == 'queued' then
    redis.call('ZREM', QUEUED, job.id)
    redis.call('ZREM', key('waiting', job.owner), job.ticket)
    leave_backlog(job)
  elseif job.state == 'running' then
    charge(job)
    redis.call('ZREM', LEASES, job.id)
    redis.call('HDEL', HOLDERS, job.token)
    redis.call('HDEL', job.key, 'token', 'charged_at')
  end
  if job.state then leave(job, state_indexes(job, job.state)) end
  enter(job, state_indexes(job, state))
  redis.call('HSET', job.key, 'state', state)
  if state == 'queued' then enqueue(job) end
  rank_owner(job.owner)
  job.state = state
end

-- Readers also poll, so a right that was taken away must not break the step that it is part of.
local function notify(job, change) redis.pcall('PUBLISH', CHANGES, job.id .. ' ' .. change) end

local LONGEST_PUBLISHED = 8192 -- Those who wait for a longer record read it themselves.

local function end_job(job, state, stop_reason, failure)
  set_state(job, state)
  local time = time_of_end()
  if state == 'cancelled' then stop_reason = 'cancelled' end
  if state == 'failed' then
    redis.call('HSET', job.key, 'finished_at', time, 'error', failure)
  else
    redis.call('HSET', job.key, 'finished_at', time, 'stop_reason', stop_reason)
  end
  redis.call('ZADD', JOB_ENDS, whole(now), job.id)
  announce_end(job, time)
  redis.call('HINCRBY', METRICS, 'ended:' .. state, 1)
  redis.call('HINCRBY', METRICS, 'status:' .. job.status, 1)
  if job.started_at then observe('solve', now - job.started_at) end
  release_reservation(job)
  weigh_job(job)
  local record = record_json('job', job.id)
  notify(job, 'ended ' .. job.owner .. '\n' .. (#record <= LONGEST_PUBLISHED and record or ''))
end

-- A running job only gets a flag: its holder ends it, with the best cover.
local function cancel_job(job)
  if job.state == 'queued' then
    end_job(job, 'cancelled')
  elseif job.state == 'running' then
    redis.call('HSET', job.key, 'cancel', 1)
  end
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
  if not job.owner then return end
  if job.idempotency then redis.call('UNLINK', key('idempotency', job.owner, job.idempotency)) end
  in_every_index(leave, job)
  redis.call('ZREM', key('ended', job.owner), job.id)
  redis.call('UNLINK', key('progress', job.id))
  if redis.call('ZSCORE', key('outbox', job.owner), job.id) then
    -- Its summary stays for the webhook. Without an owner, no request can reach it.
    release_blobs(job.key)
    redis.call('HDEL', job.key, 'owner', 'source')
    redis.call('HSET', job.key, 'erased_at', whole(now))
    weigh_job(job)
  else
    erase_record(job.key, job.owner)
  end
  release_instance(job.instance_id)
end

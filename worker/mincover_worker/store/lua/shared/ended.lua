-- How an owner hears of ended jobs: its feed, and the outbox of its webhook.

-- Later than every earlier end, even if the clock was set back, so no cursor is ever past it.
local function time_of_end()
  local time = whole(math.max(now, (redis.call('HGET', METRICS, 'last_end') or 0) + 1))
  redis.call('HSET', METRICS, 'last_end', time)
  return time
end

local function announce_end(job, time)
  redis.call('ZADD', key('ended', job.owner), time, job.id)
  if redis.call('HEXISTS', POLICY, 'webhook:' .. job.owner) == 1 then
    redis.call('ZADD', key('outbox', job.owner), whole(now), job.id)
  end
end

-- A job that was erased has stayed until now, for its webhook alone.
local function leave_outbox(owner, id)
  redis.call('ZREM', key('outbox', owner), id)
  if redis.call('HEXISTS', key('job', id), 'erased_at') == 1 then
    erase_record(key('job', id), owner)
  end
end

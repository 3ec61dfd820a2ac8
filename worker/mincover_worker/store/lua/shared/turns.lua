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

local function enqueue(job)
  redis.call('ZADD', QUEUED, job.created_at, job.id)
  redis.call('ZADD', key('waiting', job.owner), 0 - (job.priority or 0), job.ticket)
  redis.call('ZADD', USAGE, 'NX', usage_of(NEWCOMER_MICROSECONDS), job.owner)
end

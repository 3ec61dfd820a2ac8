-- Takes back jobs whose lease has expired, and erases what is older than `retention`, if given.
local BATCH, REAPER = 200, 'mincover:reaper'
local has_more = false

local function due(index, time)
  local ids = redis.call('ZRANGEBYSCORE', index, '-inf', whole(time), 'LIMIT', 0, BATCH)
  has_more = has_more or #ids == BATCH
  return ids
end

-- If nobody could sweep, perhaps nobody could renew either. Holders then get one lease of grace.
local swept_at, grace_until = unpack(redis.call('HMGET', REAPER, 'swept_at', 'grace_until'))
if not swept_at or now - swept_at > args.lease / 2 then grace_until = whole(now + args.lease) end
redis.call('HSET', REAPER, 'swept_at', whole(now), 'grace_until', grace_until)

local reaped = {}
if now >= tonumber(grace_until) then
  for _, id in ipairs(due(LEASES, now)) do
    local job = load_job(id)
    count_crash(job)
    reaped[#reaped + 1] = {id, job.state}
  end
end
if args.retention then
  for _, id in ipairs(due(JOB_ENDS, now - args.retention)) do erase_job(load_job(id)) end
  for _, id in ipairs(due(INSTANCE_USES, now - args.retention)) do erase_instance(id) end
end
redis.call('ZREMRANGEBYSCORE', 'mincover:workers', '-inf', whole(now))
redis.call('ZREMRANGEBYSCORE', USAGE, '-inf', usage_of(1))
return {reaped, has_more and 1 or 0}

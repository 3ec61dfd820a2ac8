-- Takes what was delivered out of the outbox, and makes the rest due after a pause that doubles.
local FIRST_PAUSE, LONGEST_PAUSE = 1e6, 3600e6
local ERASED_JOB_PATIENCE = 3 * 86400e6
local outbox = key('outbox', args.owner)

local function try_later(id)
  local failures = redis.call('HINCRBY', key('job', id), 'webhook_failures', 1)
  local pause = math.min(FIRST_PAUSE * 2 ^ (failures - 1), LONGEST_PAUSE)
  redis.call('ZADD', outbox, whole(now + pause), id)
end

for id, is_delivered in pairs(cjson.decode(args.outcomes)) do
  if redis.call('ZSCORE', outbox, id) then
    local erased_at = redis.call('HGET', key('job', id), 'erased_at')
    if is_delivered or erased_at and now - erased_at > ERASED_JOB_PATIENCE then
      leave_outbox(args.owner, id)
    else
      try_later(id)
    end
  end
end

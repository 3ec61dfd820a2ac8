-- A holder's checkpoint: its arrays are adopted and its bounds published in one step.
local MAX_POINTS, RECENT_POINTS = 1000, 200

-- Keeps the first point and the recent ones. Of the rest, it keeps half as many as before.
local function thin(job, progress)
  local stride = 2 * (redis.call('HGET', job.key, 'stride') or 1)
  local old = redis.call('ZRANGE', progress, 1, -RECENT_POINTS - 1, 'WITHSCORES')
  local kept = 0
  for i = 1, #old, 2 do
    if old[i + 1] % stride == 0 then kept = kept + 1 else redis.call('ZREM', progress, old[i]) end
  end
  if kept < MAX_POINTS / 2 then stride = stride / 2 end
  redis.call('HSET', job.key, 'stride', stride)
end

local function add_points(job)
  local progress, points = key('progress', job.id), cjson.decode(args.points)
  if #points == 0 then return end
  local last = tonumber(redis.call('HGET', job.key, 'last_point') or 0)
  for _, point in ipairs(points) do
    if point[1] > last then
      last = point[1]
      redis.call('ZADD', progress, last, point[2])
    end
  end
  redis.call('HSET', job.key, 'last_point', last)
  if redis.call('ZCARD', progress) > MAX_POINTS then thin(job, progress) end
  notify(job, 'progress')
end

local job = load_job(args.id)
-- A call that timed out may still arrive, after a later one. Nobody waits for its answer.
local is_overtaken = tonumber(args.serial) < tonumber(redis.call('HGET', job.key, 'serial') or 0)
if job.token ~= args.token or is_overtaken then
  discard_unadopted()
  return {'lost'}
end
if is_any_blob_incomplete() then return {'data_missing'} end

for name in pairs(staged) do adopt(job.key, name) end
if args.report then
  redis.call('HSET', job.key, 'report', args.report)
  set_status(job, args.status)
end
redis.call('HSET', job.key, 'serial', args.serial)
add_points(job)
if not args.next_state then
  charge(job)
  rank_owner(job.owner)
  redis.call('ZADD', LEASES, whole(now + args.lease), job.id)
elseif args.next_state == 'queued' then
  requeue(job)
elseif args.next_state == 'crashed' then
  count_crash(job)
else
  end_job(job, args.next_state, args.stop_reason, args.error)
end
return {job.cancel and 'cancelled' or 'held', args.new_token and claim()}

-- Files some of the records of `former`, a key's own owner, under `owner`.
local BATCH = 100

local function move_bytes(counter, bytes)
  count_bytes(counter, args.former, 0 - bytes)
  count_bytes(counter, args.owner, 0 + bytes)
end

local function move_instance(id)
  local record = key('instance', id)
  local owner, bytes, listed, created_at = unpack(
    redis.call('HMGET', record, 'owner', 'bytes', 'listed', 'created_at')
  )
  redis.call('ZREM', key('instances', args.former), id)
  if owner ~= args.former then return end
  redis.call('HSET', record, 'owner', args.owner, 'former_owner', args.former)
  if listed then redis.call('ZADD', key('instances', args.owner), created_at, id) end
  move_bytes(HELD, bytes or 0)
end

-- If two keys have used one Idempotency-Key, it stays with the job that the owner had first.
local function move_idempotency(job)
  redis.call('UNLINK', key('idempotency', args.former, job.idempotency))
  if not redis.call('SET', key('idempotency', args.owner, job.idempotency), job.id, 'NX') then
    redis.call('HDEL', job.key, 'idempotency')
  end
end

-- It goes to the end, where every reader will come by. Those that have seen it know its old place.
local function move_in_feed(job)
  local place = redis.call('ZSCORE', key('ended', args.former), job.id)
  if not place then return end
  redis.call('ZREM', key('ended', args.former), job.id)
  redis.call('HSET', job.key, 'former_owner', args.former, 'former_place', whole(place))
  redis.call('ZADD', key('ended', args.owner), time_of_end(), job.id)
end

local function move_job(job)
  move_instance(job.instance_id) -- One that was deleted is in no index.
  in_every_index(leave, job)
  job.owner = args.owner
  redis.call('HSET', job.key, 'owner', job.owner)
  in_every_index(enter, job)
  if redis.call('ZREM', key('waiting', args.former), job.ticket) == 1 then enqueue(job) end
  move_in_feed(job)
  if job.idempotency then move_idempotency(job) end
  move_bytes(HELD, (redis.call('HGET', job.key, 'bytes') or 0) + (job.reserved or 0))
  move_bytes(BACKLOG, job.plain_result or 0)
end

-- The ended ones go first, so that they keep their order.
local jobs = redis.call('ZRANGE', key('ended', args.former), 0, BATCH - 1)
if #jobs == 0 then
  jobs = redis.call('ZRANGE', key('jobs', args.former, 'any', 'any'), 0, BATCH - 1)
end
for _, id in ipairs(jobs) do move_job(load_job(id)) end
local instances = redis.call('ZRANGE', key('instances', args.former), 0, BATCH - 1)
for _, id in ipairs(instances) do move_instance(id) end
rank_owner(args.former)
rank_owner(args.owner)

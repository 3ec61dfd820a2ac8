-- Brings one job or instance from format 1 or 2 to format 3. One that is there already stays.
local record = key(args.kind, args.id)

local function rename(old, new)
  local value = redis.call('HGET', record, old)
  if value then
    redis.call('HSET', record, new, value)
    redis.call('HDEL', record, old)
  end
end

local function upgrade_instance()
  local owner, expires_at, listed = unpack(
    redis.call('HMGET', record, 'owner', 'expires_at', 'listed')
  )
  if not expires_at then return end
  -- Its last use was not stored. It was no later than this.
  local used_at = whole(math.min(now, expires_at))
  redis.call('HSET', record, 'used_at', used_at, 'history', args.history)
  if listed then redis.call('ZADD', INSTANCE_USES, used_at, args.id) end
  weigh(record, owner, 0, 0)
end

local function add_what_format_1_lacks(job)
  copy_arguments(record, {'config', 'list_sizes', 'long_bytes', 'priority'})
  if staged.lists then adopt(record, 'lists') end
  if is_unfinished(job) then reserve(job, args.reserved) end
  if job.state == 'queued' then
    enqueue(job)
    rank_owner(job.owner)
  end
end

-- Older formats gave some jobs the same time.
local function insert_in_feed(owner, id, time)
  local feed = key('ended', owner)
  while redis.call('ZCOUNT', feed, whole(time), whole(time)) > 0 do time = time + 1 end
  redis.call('ZADD', feed, whole(time), id)
end

local function upgrade_job(job)
  if not job.state or redis.call('HSETNX', record, 'source', args.source) == 0 then return end
  count_bytes(HELD, job.owner, tonumber(job.reserved or 0))
  if not job.priority then add_what_format_1_lacks(job) end
  copy_arguments(record, {'search'})
  rename('request', 'former_request')
  local finished_at = redis.call('HGET', record, 'finished_at')
  if finished_at then
    redis.call('ZADD', JOB_ENDS, finished_at, job.id)
    insert_in_feed(job.owner, job.id, finished_at)
  end
  enter(job, status_indexes(job))
  set_status(job, args.status)
  weigh_job(job)
end

if is_any_blob_incomplete() then return 0 end
for _, name in ipairs({'data', 'cover', 'multipliers', 'uncovered'}) do
  rename(name, 'blob:' .. name)
end
if args.kind == 'job' then upgrade_job(load_job(args.id)) else upgrade_instance() end
redis.call('HDEL', record, 'expires_at', 'retention')
redis.call('ZREM', key(args.kind .. '-expiry'), args.id)
discard_unadopted()
return 1

-- Room in the store. `held` has each owner's stored and reserved bytes, and `backlog` those that
-- the plain results of its queued jobs will take. A backlog counts only against its own owner.

-- The parts of Redis's memory that may be filled. The rest is for its buffers, and for arrays
-- while they are being replaced.
local FILL = {instance = 0.8, job = 0.9, start = 0.95}
local RECORD_BYTES, FIELD_BYTES, POINT_BYTES = 800, 50, 250 -- with their entries in indexes
local LABEL_BYTES = 200

local function count_bytes(counter, owner, bytes)
  if bytes ~= 0 and redis.call('HINCRBY', counter, owner, whole(bytes)) <= 0 then
    redis.call('HDEL', counter, owner)
  end
end

-- Brings the record's `bytes`, and so its owner's, up to date.
local function weigh(record, owner, point_count, label_count)
  local fields = fields_of(record)
  local bytes = RECORD_BYTES + POINT_BYTES * point_count + LABEL_BYTES * label_count
  for name, value in pairs(fields) do
    local size = name:sub(1, 5) == 'blob:' and blob_bytes(value) or #value
    bytes = bytes + FIELD_BYTES + size
  end
  bytes = bytes + 2 * #(fields.labels or '') -- They are in the names of indexes too.
  redis.call('HSET', record, 'bytes', whole(bytes))
  count_bytes(HELD, owner, bytes - (fields.bytes or 0))
end

local function erase_record(record, owner)
  count_bytes(HELD, owner, 0 - (redis.call('HGET', record, 'bytes') or 0))
  release_blobs(record)
  redis.call('UNLINK', record)
end

local memory_used, memory_most

-- The bytes that are stored and reserved, and the most that there may be for this purpose.
local function memory_for(purpose)
  if not memory_used then
    local info = redis.call('INFO', 'memory')
    local function figure(name) -- Some hosted stores leave figures out.
      local _, last = info:find(name, 1, true)
      return last and tonumber(info:match('^%d+', last + 1)) or 0
    end
    memory_used, memory_most = figure('used_memory:'), figure('maxmemory:')
  end
  local taken = memory_used + (redis.call('HGET', METRICS, 'reserved') or 0)
  return taken, memory_most > 0 and FILL[purpose] * memory_most or math.huge
end

-- An owner may fill a share of the room that the others leave. So some is always left for the
-- next, however many owners there are. `sent` bytes are in Redis, but not yet counted as its own.
local function is_past_share(owner, bytes, purpose, sent)
  local allowed = redis.call('HGET', POLICY, 'share')
  if not allowed then return false end
  local taken, most = memory_for(purpose)
  local own = (redis.call('HGET', HELD, owner) or 0) + sent
  most = math.min(most, tonumber(args.disk_room) or math.huge)
  return own + bytes > allowed * (most - math.max(0, taken - own))
end

-- Why the owner cannot store `bytes` more of an instance or a job. Nil if it can.
local function lack_of_room(bytes, purpose, sent)
  local taken, most = memory_for(purpose)
  local wanted = bytes + (redis.call('HGET', BACKLOG, args.owner) or 0)
  if taken + wanted > most then return {'memory_full', purpose} end
  -- The disk must take the new bytes, and then a rewrite of everything.
  if args.disk_room and taken + wanted + bytes > tonumber(args.disk_room) then
    return {'disk_full'}
  end
  if is_past_share(args.owner, wanted, purpose, sent) then return {'share_full', purpose} end
end

local function reserve(job, bytes)
  job.reserved = bytes
  redis.call('HSET', job.key, 'reserved', bytes)
  redis.call('HINCRBY', METRICS, 'reserved', bytes)
  count_bytes(HELD, job.owner, tonumber(bytes))
end

local function release_reservation(job)
  if not job.reserved then return end
  redis.call('HINCRBY', METRICS, 'reserved', whole(0 - job.reserved))
  count_bytes(HELD, job.owner, 0 - job.reserved)
  redis.call('HDEL', job.key, 'reserved')
end

local function leave_backlog(job)
  if not job.plain_result then return end
  count_bytes(BACKLOG, job.owner, 0 - job.plain_result)
  redis.call('HDEL', job.key, 'plain_result', 'largest_result', 'lacks_room')
end

-- Storing and erasing instances.

local function stored_data(id) return redis.call('HGET', key('instance', id), 'blob:data') end

-- A key's instances keep their ids when it joins an owner, and the key may be used alone again.
local function not_anothers(id)
  local owner = redis.call('HGET', key('instance', id), 'owner')
  if not owner or owner == args.owner then return id end
  return not_anothers(redis.sha1hex(id):sub(1, 32))
end

-- An upload's id is `plain_id`, the hash of its owner and content, unless the same content has
-- that id under another name or reading. Then it is `own_id`, which also hashes those. So no
-- record is ever overwritten.
local function id_of_upload()
  args.plain_id, args.own_id = not_anothers(args.plain_id), not_anothers(args.own_id)
  if redis.call('EXISTS', key('instance', args.own_id)) == 1 then return args.own_id end
  local name, description, listed, annex = unpack(redis.call(
    'HMGET', key('instance', args.plain_id), 'name', 'description', 'listed', 'annex'
  ))
  if not description then return args.plain_id end
  local is_named_alike = name == (args.instance_name or false) or listed and not args.instance_name
  local is_read_alike = description == args.description
  return is_named_alike and is_read_alike and not annex and args.plain_id or args.own_id
end

-- The bytes by which the upload adds to its owner's.
local function upload_bytes()
  return args.layout and not stored_data(args.instance_id) and tonumber(args.size) or 0
end

-- Why the upload cannot be stored, or nil.
local function instance_refusal()
  if stored_data(args.instance_id) then return nil end
  if not (staged.data or stored_data(args.plain_id)) then return {'data_missing'} end
  return lack_of_room(#args.description, 'instance', upload_bytes())
end

local function use_instance(id)
  redis.call('HSET', key('instance', id), 'used_at', whole(now))
  redis.call('ZADD', INSTANCE_USES, whole(now), id)
end

local function store_instance()
  local record, index = key('instance', args.instance_id), key('instances', args.owner)
  if not stored_data(args.instance_id) then
    local data = stored_data(args.plain_id)
    if data then share(record, 'data', data) else adopt(record, 'data') end
    copy_arguments(record, {'owner', 'layout', 'size', 'description', 'content', 'former_content'})
    if args.instance_name then redis.call('HSET', record, 'name', args.instance_name) end
    weigh(record, args.owner, 0, 0)
  end
  if redis.call('HSETNX', record, 'listed', 1) == 1 then
    local created_at = unique_time(index)
    redis.call('HSET', record, 'created_at', created_at)
    redis.call('ZADD', index, created_at, args.instance_id)
  end
end

-- Erases an instance, unless a job still refers to it.
local function erase_instance(id)
  local record = key('instance', id)
  local owner, former_owner = unpack(redis.call('HMGET', record, 'owner', 'former_owner'))
  redis.call('ZREM', INSTANCE_USES, id)
  if not owner then return end
  -- While a key joins an owner, the instance's jobs are under both.
  local own, former = key('jobs', owner, id, 'any'), key('jobs', former_owner or owner, id, 'any')
  if redis.call('EXISTS', own, former) == 0 then
    redis.call('ZREM', key('instances', owner), id)
    erase_record(record, owner)
  end
end

-- After one of its jobs is erased. A sweep may have passed the instance over for that job's sake.
local function release_instance(id)
  local listed, used_at = unpack(redis.call('HMGET', key('instance', id), 'listed', 'used_at'))
  if listed then redis.call('ZADD', INSTANCE_USES, used_at, id) else erase_instance(id) end
end

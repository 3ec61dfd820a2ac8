-- A record's field `blob:NAME` holds a blob's id, and so does the argument that brings a
-- fresh one. Its data comes inline as `data:NAME`, or was staged in `chunks:NAME` chunks.

local staged = {}
for argument, id in pairs(args) do
  local name = argument:match('^blob:(.+)')
  if name then staged[name] = id end
end

local function is_any_blob_incomplete()
  for name, id in pairs(staged) do
    local chunks = tonumber(args['chunks:' .. name])
    if chunks and redis.call('HLEN', key('blob', id)) ~= chunks then return true end
  end
  return false
end

local function adopt(record, name)
  local id, data = staged[name], args['data:' .. name]
  local old = redis.call('HGET', record, 'blob:' .. name)
  if data then
    redis.call('HSET', key('blob', id), 0, data)
  else
    redis.call('PERSIST', key('blob', id))
  end
  redis.call('HSET', record, 'blob:' .. name, id)
  if old and old ~= id then redis.call('UNLINK', key('blob', old)) end
end

-- A repeated call names blobs that the first one adopted. Those have no expiry.
local function discard_unadopted()
  for name, id in pairs(staged) do
    local blob = key('blob', id)
    if args['chunks:' .. name] and redis.call('TTL', blob) >= 0 then redis.call('UNLINK', blob) end
  end
end

-- A blob's field `sharers` counts the records that hold it, beside the first.
local function share(record, name, id)
  redis.call('HSET', record, 'blob:' .. name, id)
  redis.call('HINCRBY', key('blob', id), 'sharers', 1)
end

local function release_blobs(record)
  for _, field in ipairs(redis.call('HKEYS', record)) do
    if field:match('^blob:') then
      local blob = key('blob', redis.call('HGET', record, field))
      if redis.call('HINCRBY', blob, 'sharers', -1) < 0 then redis.call('UNLINK', blob) end
      redis.call('HDEL', record, field)
    end
  end
end

local function blob_bytes(id)
  local blob, bytes, number = key('blob', id), 0, 0
  repeat
    local chunk = redis.call('HSTRLEN', blob, number)
    bytes, number = bytes + chunk, number + 1
  until chunk < 2 ^ 20
  return bytes
end

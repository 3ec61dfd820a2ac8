-- One step of a walk through the indexes `walked`, downwards from the score `from`. A job matches
-- if it is in one index of each list in `checked`, and passes `ended_after` and `search`.

local function is_in_any(indexes, id)
  for _, index in ipairs(indexes) do
    if redis.call('ZSCORE', index, id) then return true end
  end
  return false
end

local function matches(id, checked)
  for _, indexes in ipairs(checked) do
    if not is_in_any(indexes, id) then return false end
  end
  if args.ended_after then
    local finished_at = redis.call('HGET', key('job', id), 'finished_at')
    if not finished_at or tonumber(finished_at) <= tonumber(args.ended_after) then return false end
  end
  if not args.search then return true end
  return (redis.call('HGET', key('job', id), 'search') or ''):find(args.search, 1, true)
end

local function is_newer(one, other) return one[2] > other[2] end

-- The matches among the next `count` entries, each as its id and score, and where the walk goes
-- on, or 0 at its end.
local function next_matches()
  local entries, count = {}, tonumber(args.count)
  for _, index in ipairs(cjson.decode(args.walked)) do
    local found = redis.call(
      'ZREVRANGEBYSCORE', index, '(' .. args.from, '(' .. args.to, 'WITHSCORES', 'LIMIT', 0, count
    )
    for i = 1, #found, 2 do entries[#entries + 1] = {found[i], tonumber(found[i + 1])} end
  end
  table.sort(entries, is_newer)
  local found, checked = {}, cjson.decode(args.checked)
  for i = 1, math.min(count, #entries) do
    if matches(entries[i][1], checked) then found[#found + 1] = entries[i] end
  end
  return found, entries[count] and entries[count][2] or 0
end

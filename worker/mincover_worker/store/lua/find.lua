-- Counts a step's matches, and gives the newest `wanted` of those that were made before `before`.
local found, position = next_matches()
if args.is_by_end then
  for _, entry in ipairs(found) do
    entry[2] = tonumber(redis.call('HGET', key('job', entry[1]), 'created_at'))
  end
  table.sort(found, is_newer)
end
local before, wanted, page = tonumber(args.before), tonumber(args.wanted), {}
for _, entry in ipairs(found) do
  if entry[2] < before and #page < wanted then page[#page + 1] = entry end
end
return {position, #found, page}

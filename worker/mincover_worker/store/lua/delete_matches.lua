-- Gives how many of a step's matches it erased, and how many have not ended.
local found, position = next_matches()
local unfinished = 0
for _, entry in ipairs(found) do
  local job = load_job(entry[1])
  if is_unfinished(job) then unfinished = unfinished + 1 else erase_job(job) end
end
return {position, #found - unfinished, unfinished}

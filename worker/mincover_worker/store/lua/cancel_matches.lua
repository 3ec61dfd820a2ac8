-- Gives how many of a step's matches it cancelled, and those of them that are still running.
local found, position = next_matches()
local running = {}
for _, entry in ipairs(found) do
  local job = load_job(entry[1])
  cancel_job(job)
  if job.state == 'running' then running[#running + 1] = job.id end
end
return {position, #found, running}

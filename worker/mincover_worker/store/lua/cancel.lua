-- A running job only gets a flag: its holder ends it, with the best cover.
local job = load_job(args.id)
if job.owner ~= args.owner then return {} end
if job.state == 'queued' then
  end_job(job, 'cancelled')
elseif job.state == 'running' then
  redis.call('HSET', job.key, 'cancel', 1)
end
return redis.call('HGETALL', job.key)

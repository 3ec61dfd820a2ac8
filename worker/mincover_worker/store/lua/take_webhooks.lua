-- Gives some jobs whose webhook is due. They are due again after `hold`, in case the sender dies.
local outbox, taken = key('outbox', args.owner), {}
local due = redis.call('ZRANGEBYSCORE', outbox, '-inf', whole(now), 'LIMIT', 0, args.count)
for _, id in ipairs(due) do
  redis.call('ZADD', outbox, whole(now + args.hold), id)
  taken[#taken + 1] = {id, record_json('job', id)}
end
return taken

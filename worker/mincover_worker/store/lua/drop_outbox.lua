-- Empties part of the outbox of an owner that has no webhook any more.
local ids = redis.call('ZRANGE', key('outbox', args.owner), 0, 199)
for _, id in ipairs(ids) do leave_outbox(args.owner, id) end

local index = key('instances', args.owner)
if not redis.call('ZSCORE', index, args.id) then return 'missing' end
for _, state in ipairs({'queued', 'running'}) do
  if redis.call('EXISTS', key('jobs', args.owner, args.id, state)) == 1 then return 'in_use' end
end
redis.call('ZREM', index, args.id)
redis.call('HDEL', key('instance', args.id), 'listed')
erase_instance(args.id)
return 'deleted'

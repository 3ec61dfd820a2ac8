if lacks_instance_data() then return {'data_missing'} end
store_instance()
keep_instance(args.instance_id, args.retention)
return {'stored', redis.call('HGETALL', key('instance', args.instance_id))}

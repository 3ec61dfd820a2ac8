-- Tells the workers' scripts what only an API's settings say. A field that is null is removed.
for field, value in pairs(cjson.decode(args.fields)) do
  if value == cjson.null then
    redis.call('HDEL', POLICY, field)
  else
    redis.call('HSET', POLICY, field, value)
  end
end

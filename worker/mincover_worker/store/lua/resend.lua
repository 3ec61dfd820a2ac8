-- Pushes Celery messages in place of lost ones.
redis.call('LPUSH', MESSAGES, unpack(cjson.decode(args.messages)))

-- Asked before a large blob is staged. The script that adopts it asks again.
return lack_of_room(tonumber(args.bytes), args.purpose, 0) or {'room'}

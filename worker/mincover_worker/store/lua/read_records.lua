local records = {}
for number, id in ipairs(cjson.decode(args.ids)) do records[number] = record_json(args.kind, id) end
return '[' .. table.concat(records, ',') .. ']'

args.instance_id = id_of_upload()
local refusal = is_any_blob_incomplete() and {'data_missing'} or instance_refusal()
if not refusal then
  store_instance()
  use_instance(args.instance_id)
end
discard_unadopted()
if refusal then return refusal end
return {'stored', args.instance_id, record_json('instance', args.instance_id)}

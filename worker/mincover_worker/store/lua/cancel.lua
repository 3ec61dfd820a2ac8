local job = load_job(args.id)
if job.owner ~= args.owner then return '{}' end
cancel_job(job)
return record_json('job', job.id)

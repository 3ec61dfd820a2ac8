local job = load_job(args.id)
if job.owner ~= args.owner then return 'missing' end
if is_unfinished(job) then return job.state end
erase_job(job)
return 'deleted'

return job_with_data(args.id)

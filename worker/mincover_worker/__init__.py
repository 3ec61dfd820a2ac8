"""Internal: the job store, the queue and the workers."""

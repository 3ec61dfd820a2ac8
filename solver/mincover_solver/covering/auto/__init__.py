"""`auto`: a team of searches that share one best cover, and share the time by what pays."""

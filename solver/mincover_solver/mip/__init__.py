"""A solver of 0/1 MIPs that knows nothing of sets: a dual simplex, and a tree on it."""

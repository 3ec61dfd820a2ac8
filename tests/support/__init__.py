"""Real processes on loopback, for the tests and for the benchmarks of the service."""

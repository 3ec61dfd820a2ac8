"""The service under load. See `python -m benchmarks.load --help`."""

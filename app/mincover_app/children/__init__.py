"""Child processes that read uploads and write results, so that neither can stall the API."""

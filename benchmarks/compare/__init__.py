"""mincover beside its peers, on a folder of public instances."""

"""Core-guided MaxSAT on CaDiCaL, in a helper process."""

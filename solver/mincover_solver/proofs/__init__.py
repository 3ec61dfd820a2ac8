"""Proofs of `optimal` and `infeasible` in VeriPB's format, from a search of their own."""

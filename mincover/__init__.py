"""Weighted set covering: a cheap cover, and a proof of how good it is."""

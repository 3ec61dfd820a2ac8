"""Seeded test instances of the kinds that the papers use."""

"""The client of a mincover service."""

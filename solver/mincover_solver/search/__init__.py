"""Searches for better covers."""

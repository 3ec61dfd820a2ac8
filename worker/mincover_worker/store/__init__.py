"""Everything that is kept in Redis. No other package knows a key. See docs/storage.md."""

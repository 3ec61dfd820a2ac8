"""The engine for plain covering, in which every element needs one set and nothing else is asked."""

"""Compares an answer with one that an earlier version gave."""


def is_within(old, new):
    """Later versions may add fields, and nothing expires in them by default."""
    if isinstance(old, dict):
        old = old | {"expires_at": None} if "expires_at" in old else old
        return all(name in new and is_within(value, new[name]) for name, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(is_within, old, new))
    return old == new

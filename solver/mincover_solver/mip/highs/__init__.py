"""HiGHS, in a process of its own: it can overrun by seconds, and a thread cannot be killed."""

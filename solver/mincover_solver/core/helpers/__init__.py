"""Processes for solvers that are not ours: they overrun limits, and a thread cannot be killed."""

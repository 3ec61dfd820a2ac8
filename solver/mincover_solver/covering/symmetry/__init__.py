"""Symmetries of a matrix, and the smaller problems whose covers share one."""

"""Inequalities that every cover meets and that LP values break."""

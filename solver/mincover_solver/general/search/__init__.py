"""Finds good covers under any mix of rules: a greedy, local searches and refinement."""

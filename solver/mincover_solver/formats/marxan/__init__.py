"""Marxan projects: planning units are sets, and conservation features are elements."""

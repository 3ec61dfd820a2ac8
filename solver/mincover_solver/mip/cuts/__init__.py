"""Rows that every solution obeys and an LP optimum breaks."""

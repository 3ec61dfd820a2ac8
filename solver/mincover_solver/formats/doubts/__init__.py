"""Checks: pure functions from what was read to questions, for files and Python objects alike.

Where they can, they go by the data's structure, so that they hold in any language.
"""

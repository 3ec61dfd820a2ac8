"""Compiling every kernel ahead of its use, in processes of their own."""

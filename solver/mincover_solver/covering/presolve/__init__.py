"""Reductions that keep an optimal cover, and the way back from them."""

"""Sums that do not depend on the order of their terms."""

import math

from mincover_solver.compiled.arrays import Float64Array
from mincover_solver.compiled.jit import inline, kernel


@inline
def lost_in(first: float, second: float) -> float:
    """Exactly what rounding takes from their sum (Knuth's two-sum)."""
    kept = first + second - first
    return (first - (first + second - kept)) + (second - kept)


@kernel
def total(amounts: Float64Array) -> float:
    """Worked out in twice the precision, and rounded once."""
    rounded = lost = 0.0
    for amount in amounts:
        lost += lost_in(rounded, amount)
        rounded += amount
    return rounded + lost if math.isfinite(rounded) else rounded

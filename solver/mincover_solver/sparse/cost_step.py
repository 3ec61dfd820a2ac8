"""The step that all costs share, such as 1, 50 or 0.01. A bound may be rounded up to it."""

import math

import numpy as np

from mincover_solver.compiled.arrays import Float64Array
from mincover_solver.sparse.tolerances import DECIMAL_ERROR

_SAMPLE = 64
_LARGEST_MULTIPLE = 2.0**53


def cost_step(costs: Float64Array) -> float:
    """A number of which each of the finite ones is a multiple, or else 0."""
    costs = np.abs(costs[(costs != 0) & np.isfinite(costs)])
    if not len(costs):
        return 0.0
    least, most = float(costs.min()), float(costs.max())
    if least == most:
        return least
    leading = math.floor(math.log10(least))
    for unit in (1.0, least, *(10.0 ** (leading - digits) for digits in range(10))):
        fits = unit > 1e-300 and most < unit * _LARGEST_MULTIPLE
        if fits and _are_multiples(costs[:_SAMPLE], unit) and _are_multiples(costs, unit):
            multiples = np.rint(costs / unit).astype(np.int64)
            if np.gcd.reduce(multiples[:_SAMPLE]) == 1:
                return unit
            return unit * int(np.gcd.reduce(multiples))
    return 0.0


def _are_multiples(costs: Float64Array, unit: float) -> bool:
    multiples = costs / unit
    nearest = np.rint(multiples)
    return bool((np.abs(multiples - nearest) <= DECIMAL_ERROR * nearest).all() and nearest.all())

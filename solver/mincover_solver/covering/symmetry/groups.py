"""Small groups of symmetries, drawn at random from a large one."""

import math
from collections.abc import Sequence

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, indices
from mincover_solver.core.run import Run

_SHUFFLES = 5
_LARGEST_EXPONENT = 1_000
_WORK_PER_COLUMN, _WORK_PER_PASS = 6, 10_000


def orbits_of(symmetries: Sequence[IndexArray], run: Run) -> IndexArray:
    """The number of each column's orbit: the columns that the symmetries, repeated, take it to."""
    least = np.arange(len(symmetries[0]), dtype=np.uint32)
    leaps = list(symmetries)
    while True:
        before = least
        for symmetry in (*symmetries, *leaps):
            least = np.minimum(least, least[symmetry])
        least = least[least]
        leaps = [leap[leap] for leap in leaps]  # so that a long cycle takes few passes
        run.spend(len(symmetries) * (_WORK_PER_PASS + _WORK_PER_COLUMN * len(least)))
        if np.array_equal(least, before):
            return indices(np.cumsum(least == np.arange(len(least)))[least] - 1)


def random_member(generators: list[IndexArray], run: Run) -> IndexArray:
    """A power of a product of them, so that short cycles are likely. It shuffles `generators`.

    They go on generating the same group (product replacement, after Celler and others 1995).
    """
    rng = run.rng
    for first, second in rng.integers(len(generators), size=(_SHUFFLES, 2)):
        if first != second:
            generators[first] = generators[first][generators[second]]
    product = generators[rng.integers(len(generators))]
    order = math.lcm(*np.unique(np.bincount(orbits_of([product], run))).tolist())
    divisors = [d for d in range(1, min(order, _LARGEST_EXPONENT)) if order % d == 0]
    run.spend(10 * (_WORK_PER_PASS + _WORK_PER_COLUMN * len(product)))
    return _power(product, int(rng.choice(divisors or [1])))


def _power(symmetry: IndexArray, exponent: int) -> IndexArray:
    result = np.arange(len(symmetry), dtype=np.uint32)
    while exponent:
        if exponent & 1:
            result = symmetry[result]
        symmetry, exponent = symmetry[symmetry], exponent >> 1
    return result

"""Free rows that count the chosen columns of one cost, so that the tree can branch on the count.

Where many columns cost the same, as the cells of a grid do, a branch on one of them gains nothing,
since another takes its place. A count is a whole number whichever columns it is of, so the choice
of them only steers.
"""

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, indices, where
from mincover_solver.mip.model import Mip, SubMip
from mincover_solver.mip.sparse import Entries
from mincover_solver.sparse.matrix import ABSENT, renumbering

_MOST_TALLIES = 8
_SAME_COST = 1e-6  # the step between the logarithms of two costs that differ


def tally_rows(mip: Mip) -> IndexArray:
    is_free = (mip.row_lower == -np.inf) & (mip.row_upper == np.inf)
    return where(is_free & mip.row_sums.has_only_ones & (mip.row_sums.length > 0))


def with_tallies(sub: SubMip, least_columns: int, first_number: int) -> SubMip:
    """For the commonest costs. The new rows' numbers must be above those of the others."""
    columns = where(sub.mip.cost > 0)
    steps = np.rint(np.log(sub.mip.cost[columns]) / _SAME_COST)
    _, kind, sizes = np.unique(steps, return_inverse=True, return_counts=True)
    commonest = np.argsort(-sizes, kind="stable")[:_MOST_TALLIES]
    if not len(common := indices(commonest[sizes[commonest] >= least_columns])):
        return sub
    rows = renumbering(common, len(sizes))[kind]
    is_counted = rows != ABSENT
    entries = Entries(rows[is_counted], columns[is_counted], np.ones(is_counted.sum()))
    numbers = indices(first_number + np.arange(len(common)))
    return sub.with_rows(entries, np.full(len(common), -np.inf), numbers)

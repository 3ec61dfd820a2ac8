"""Core-guided search on a covering matrix, a slice at a time."""

import math
from collections.abc import Callable, Generator
from pathlib import Path

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, indices
from mincover_solver.core.helpers.pool import HelperPool
from mincover_solver.core.run import Run
from mincover_solver.sparse.matrix import Matrix

HELPERS = HelperPool("SAT", Path(__file__).with_name("server.py"))
# The costs' sum, in steps, up to which a cutoff tells one whole number of steps from the next.
_MOST_STEPS = 1e9


def has_integer_steps(matrix: Matrix, step: float) -> bool:
    """Whether the search can take these costs."""
    return 0 < float(matrix.cost.sum()) < _MOST_STEPS * step


def search_cores(
    matrix: Matrix, step: float, cutoff: Callable[[], float], run: Run
) -> Generator[tuple[IndexArray | None, float], None, None]:
    """Yields a new cover, if any, and a bound on the other covers that cost at most `cutoff()`."""

    def cutoff_in_steps() -> int:
        return math.floor(cutoff() / step + 0.5)

    weights = np.rint(matrix.cost / step).astype(np.int64).tolist()
    columns, start = (matrix.row_columns + 1).tolist(), matrix.row_start.tolist()
    rows = [columns[start[row] : start[row + 1]] for row in range(matrix.row_count)]
    run.spend(300 * matrix.nonzero_count)
    request: object = ("search", (weights, rows, cutoff_in_steps()))
    helper, has_ended = HELPERS.take(), False
    try:
        while not has_ended:
            has_ended, bound, cover, work = helper.ask(request, run)
            run.spend(work)
            found = None if cover is None else indices(np.array(cover) - 1)
            yield found, math.inf if has_ended else bound * step
            request = cutoff_in_steps()
    finally:
        if has_ended:
            HELPERS.give_back(helper)
        else:
            helper.kill()

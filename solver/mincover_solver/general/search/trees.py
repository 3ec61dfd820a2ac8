"""The exact search as a tool of the heuristics: on a region or a core, for a limited time."""

import math
from collections.abc import Generator
from typing import NamedTuple

from mincover_solver.compiled.arrays import IndexArray
from mincover_solver.core.run import Run
from mincover_solver.formulation.model import Model
from mincover_solver.general.problem import GeneralProblem
from mincover_solver.mip.from_model import cover_of, mip_of
from mincover_solver.mip.parameters import SearchParameters
from mincover_solver.mip.search import MipSearch

_WORK_TO_SET_UP = 500_000


class TreeOutcome(NamedTuple):
    cover: IndexArray | None  # the best that it found within the cutoff. It obeys every rule
    objective: float
    is_proved: bool  # there is no better one, or none at all within the cutoff


def best_within(
    model: Model, cutoff: float, work: int, run: Run
) -> Generator[None, None, TreeOutcome]:
    """Search for about this much work, and yield every few milliseconds."""
    run.spend(_WORK_TO_SET_UP + 20 * model.matrix.nonzero_count)
    problem, tuning = GeneralProblem(model), run.parameters[SearchParameters]
    search = MipSearch(mip_of(model), lambda: min(cutoff, problem.cutoff), run.spend, tuning=tuning)
    for solution in search.solutions():
        if solution is not None:
            problem.offer_cover(cover_of(model, solution))
        if search.work > work:
            break
        yield
    if problem.upper_bound > cutoff:
        return TreeOutcome(None, math.inf, search.bound == math.inf)
    return TreeOutcome(problem.cover, problem.upper_bound, search.bound == math.inf)

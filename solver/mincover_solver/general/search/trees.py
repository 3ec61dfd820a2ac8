"""The exact search as a tool of the heuristics: on a region or a core, for a limited time."""

import math
from collections.abc import Callable, Generator
from typing import NamedTuple

from mincover_solver.compiled.arrays import IndexArray
from mincover_solver.formulation.model import Model
from mincover_solver.general.problem import Problem
from mincover_solver.mip.from_model import choice_of, programme_of
from mincover_solver.mip.search import Search
from mincover_solver.mip.tuning import diving_style, proving_style

_WORK_TO_SET_UP = 500_000


class Outcome(NamedTuple):
    choice: IndexArray | None  # the best that it found within the cutoff. It obeys every rule
    objective: float
    is_proved: bool  # there is no better one, or none at all within the cutoff


def best_within(
    model: Model, cutoff: float, work: int, spend: Callable[[int], None], diving: bool = False
) -> Generator[None, None, Outcome]:
    """Search for about this much work, and yield every few milliseconds.

    Diving goes depth first and does not probe, which reaches more leaves but proves less.
    """
    spend(_WORK_TO_SET_UP + 20 * model.matrix.nonzero_count)
    problem, style = Problem(model), diving_style if diving else proving_style
    search = Search(programme_of(model), lambda: min(cutoff, problem.cutoff), spend, style)
    for solution in search.solutions():
        if solution is not None:
            problem.offer_choice(choice_of(model, solution))
        if search.work > work:
            break
        yield
    if problem.upper_bound > cutoff:
        return Outcome(None, math.inf, search.bound == math.inf)
    return Outcome(problem.choice, problem.upper_bound, search.bound == math.inf)

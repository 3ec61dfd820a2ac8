"""Scores and their bounds, as a snapshot holds them."""

import math

from mincover_solver.formulation.original import Original, ScoredCover
from mincover_solver.model.covers import FurtherCover
from mincover_solver.model.snapshot import Snapshot
from mincover_solver.sparse.tolerances import SUMMING_ERROR


def stored_cover(original: Original, cover: FurtherCover) -> ScoredCover:
    """It was checked before it was published."""
    score = original.signed(cover.objective_value)
    return ScoredCover(cover.sets, score, cover.cost, cover.covered_value)


def standing_in(original: Original, state: Snapshot) -> tuple[float, float]:
    """The best score and the bound on it, which are infinite while there is none."""
    best, bound = state.upper_bound, state.lower_bound
    if original.maximises:
        best, bound = bound, best
    return (
        math.inf if best is None else original.signed(best),
        -math.inf if bound is None else original.signed(bound),
    )


def is_proved(score: float, bound: float) -> bool:
    """Whether the bound shows that the score is the best, or that there is no cover."""
    return bound >= score or bound >= score - SUMMING_ERROR * abs(score)


def gap_of(score: float, bound: float) -> float:
    if is_proved(score, bound):
        return 0.0
    return 1.0 if math.isinf(score - bound) else (score - bound) / max(abs(score), abs(bound))

"""A snapshot's further covers and explanations: packed as arrays, and read as named values.

A bound is on the side that is proved: below a cost, and above a covered value.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import Float64Table, IndexArray, indices
from mincover_solver.model.result import Status
from mincover_solver.model.snapshot import Snapshot

# The most sets that the further covers of one job name together, which is 8 MB of checkpoint.
MOST_LISTED_SETS = 2_000_000


class FurtherCover(NamedTuple):
    """An alternative, or a point of the curve, whose objective is the covered value or a radius."""

    sets: IndexArray  # positions, ascending
    cost: float
    objective_value: float
    covered_value: float
    bound: float  # on the job's own question, or on a point's
    status: Status  # optimal or feasible
    budget: float | None = None  # a point answers one of these two limits
    max_sets: int | None = None

    @classmethod
    def of(
        cls,
        sets: IndexArray,
        cost: float,
        objective_value: float,
        covered_value: float,
        bound: float,
        budget: float | None = None,
        max_sets: int | None = None,
    ) -> "FurtherCover":
        status: Status = "optimal" if bound == objective_value else "feasible"
        return cls(sets, cost, objective_value, covered_value, bound, status, budget, max_sets)


class Without(NamedTuple):
    """The best that can be done without one set. It is `infeasible` if nothing works."""

    objective_value: float | None
    bound: float | None
    status: Status


def further_covers(snapshot: Snapshot) -> list[FurtherCover]:
    """It reads `cover_sets` and `cover_facts` alone."""
    if snapshot.cover_sets is None or snapshot.cover_facts is None:
        return []
    covers, start = [], 0
    for size, cost, objective, covered, bound, budget, most in snapshot.cover_facts.tolist():
        sets = snapshot.cover_sets[start : (start := start + int(size))]
        limits = _given(budget), None if math.isnan(most) else int(most)
        covers.append(FurtherCover.of(sets, cost, objective, covered, bound, *limits))
    return covers


def withouts(snapshot: Snapshot) -> list[Without] | None:
    """One for each set of the main cover, in its order. It reads `without` alone."""
    if snapshot.without is None:
        return None
    return [_without(objective, bound) for objective, bound in snapshot.without.tolist()]


def sets_of(covers: Sequence[FurtherCover]) -> IndexArray:
    """As a snapshot's `cover_sets`."""
    return np.concatenate([indices([]), *(cover.sets for cover in covers)])


def facts_of(covers: Sequence[FurtherCover]) -> Float64Table:
    """As a snapshot's `cover_facts`."""
    facts = [
        (len(c.sets), c.cost, c.objective_value, c.covered_value, c.bound, c.budget, c.max_sets)
        for c in covers
    ]
    return np.array(facts, np.float64).reshape(-1, 7)


def _without(objective: float, bound: float) -> Without:
    if math.isinf(bound):
        return Without(None, None, "infeasible")
    if math.isnan(objective):
        return Without(None, bound, "unknown")
    return Without(objective, bound, "optimal" if bound == objective else "feasible")


def _given(amount: float) -> float | None:
    return None if math.isnan(amount) else amount

"""A model that is asked about many times, and its checked plans.

Everything here minimises a *score*: the objective, or minus the covered value.
"""

import math
from typing import NamedTuple

from mincover_solver.catalog.rules import Rules
from mincover_solver.compiled.arrays import IndexArray
from mincover_solver.formulation.checking import Checker
from mincover_solver.formulation.model import total
from mincover_solver.formulation.original import Whole
from mincover_solver.model.covers import FurtherCover
from mincover_solver.model.instance import Instance
from mincover_solver.model.snapshot import Snapshot
from mincover_solver.sparse.tolerances import SUMMING_ERROR


class Plan(NamedTuple):
    """A choice that obeys every rule, and has no useless set."""

    sets: IndexArray  # ascending
    score: float
    cost: float
    covered_value: float


class Question:
    def __init__(self, instance: Instance, rules: Rules, whole: Whole) -> None:
        self.instance, self.rules, self.whole = instance, rules, whole
        self.maximises = rules.objective == "coverage"
        self._checker = Checker(whole, self.maximises)

    def plan_of(self, sets: IndexArray) -> Plan:
        """Raises InvalidCoverError if they break a rule."""
        cover, found = self._checker.trimmed(sets)
        covered_value = total(self.whole.model.value[found.covered])
        return Plan(cover, found.objective, found.expense, covered_value)

    def plan_if_any(self, sets: IndexArray) -> Plan | None:
        """For distinct sets that were chosen under other rules."""
        return self.plan_of(sets) if self._checker.accepts(sets) else None

    def stored_plan(self, cover: FurtherCover) -> Plan:
        """It was checked before it was published."""
        return Plan(cover.sets, self.signed(cover.objective_value), cover.cost, cover.covered_value)

    def signed(self, amount: float) -> float:
        """A score as an objective, or the reverse."""
        return 0.0 - amount if self.maximises else amount

    def standing_in(self, state: Snapshot) -> tuple[float, float]:
        """The best score and the bound on it, which are infinite while there is none."""
        best, bound = state.upper_bound, state.lower_bound
        if self.maximises:
            best, bound = bound, best
        return (
            math.inf if best is None else self.signed(best),
            -math.inf if bound is None else self.signed(bound),
        )


def is_proved(score: float, bound: float) -> bool:
    """Whether the bound shows that the score is the best, or that there is no plan."""
    return bound >= score or bound >= score - SUMMING_ERROR * abs(score)


def gap_of(score: float, bound: float) -> float:
    if is_proved(score, bound):
        return 0.0
    return 1.0 if math.isinf(score - bound) else (score - bound) / max(abs(score), abs(bound))

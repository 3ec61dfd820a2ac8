"""What the main answer's multipliers say of the subproblems of its question."""

from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, union_of, where
from mincover_solver.formulation.duals import multipliers_in, no_multipliers
from mincover_solver.formulation.original import Original
from mincover_solver.further.subproblems import Subproblem
from mincover_solver.model.snapshot import Snapshot
from mincover_solver.sparse.tolerances import FIXING_SLACK


class Branch(NamedTuple):
    taken: IndexArray
    barred: IndexArray
    start: IndexArray  # a cover that it is near


class ReducedCosts:
    def __init__(self, original: Original, state: Snapshot) -> None:
        self._original, self.source, known = original, state.multipliers, multipliers_in(state)
        duals, terms = original.priced(no_multipliers(original.model) if known is None else known)
        self.multipliers = duals.multipliers
        # The bound has counted the sets that the rules settle.
        self.reduced_cost = np.where(original.fixed < 0, duals.reduced_cost, 0.0)
        self._bound = sum(terms) - FIXING_SLACK * sum(map(abs, terms))

    def subproblem(self, branch: Branch, cutoff: float) -> Subproblem | None:
        """With its sets settled, and those that no cover within the cutoff can differ in.

        None if there is no such cover.
        """
        original, reduced_cost, (taken, barred, start) = self._original, self.reduced_cost, branch
        forgone = np.fmax(reduced_cost[taken], 0).sum() - np.fmin(reduced_cost[barred], 0).sum()
        threshold = cutoff + FIXING_SLACK * abs(cutoff) - self._bound - forgone * (1 - FIXING_SLACK)
        if threshold < 0:
            return None
        kept = original.is_allowed & ~(reduced_cost > threshold)
        kept[barred] = False
        forced = where(kept & (reduced_cost < -threshold))
        taken = union_of(original.required, taken, forced)
        return Subproblem(taken, kept, start, self.multipliers)

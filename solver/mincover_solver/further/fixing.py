"""What the main answer's multipliers say of the subproblems of its question."""

import math

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, where
from mincover_solver.formulation.duals import multipliers_in, no_multipliers
from mincover_solver.formulation.original import Original
from mincover_solver.further.subproblems import Subproblem
from mincover_solver.model.snapshot import Snapshot
from mincover_solver.sparse.tolerances import FIXING_SLACK


class ReducedCosts:
    def __init__(self, original: Original, state: Snapshot) -> None:
        self._original, self.source, known = original, state.multipliers, multipliers_in(state)
        duals, terms = original.priced(no_multipliers(original.model) if known is None else known)
        self.multipliers = duals.multipliers
        # The bound has counted the sets that the rules settle.
        self.reduced_cost = np.where(original.fixed < 0, duals.reduced_cost, 0.0)
        self._bound = sum(terms) - FIXING_SLACK * sum(map(abs, terms))

    def subproblem(
        self, taken: IndexArray, barred: IndexArray, cutoff: float, start: IndexArray | None
    ) -> Subproblem | None:
        """With these sets settled, and those that no cover within the cutoff can differ in.

        None if there is no such cover.
        """
        original, reduced_cost = self._original, self.reduced_cost
        forgone = np.fmax(reduced_cost[taken], 0).sum() - np.fmin(reduced_cost[barred], 0).sum()
        fixing_threshold = (
            cutoff + FIXING_SLACK * abs(cutoff) - self._bound - forgone * (1 - FIXING_SLACK)
        )
        if fixing_threshold < 0:
            return None
        kept = (
            original.is_allowed & (reduced_cost <= fixing_threshold)
            if fixing_threshold < math.inf
            else original.is_allowed
        )
        kept = kept.copy()
        kept[barred] = False
        taken = np.concatenate(
            (original.required, taken, where(kept & (reduced_cost < -fixing_threshold)))
        )
        return Subproblem(np.unique(taken), kept, start, self.multipliers)

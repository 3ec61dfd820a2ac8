"""What the main answer's multipliers say of the parts of its question."""

import math

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, where
from mincover_solver.formulation.duals import Multipliers, no_multipliers, priced
from mincover_solver.formulation.model import total
from mincover_solver.formulation.original import Whole
from mincover_solver.further.parts import Part
from mincover_solver.model.snapshot import Snapshot
from mincover_solver.sparse.tolerances import FIXING_SLACK


class Prices:
    def __init__(self, whole: Whole, state: Snapshot) -> None:
        self._whole, self.source = whole, state.multipliers
        multipliers = no_multipliers(whole.model)
        if state.multipliers is not None and state.side_multipliers is not None:
            multipliers = Multipliers(state.multipliers, state.side_multipliers)
        duals = priced(whole.relaxed, multipliers, whole.fixed)
        self.multipliers = duals.multipliers
        # The bound has counted the sets that the rules settle.
        self.reduced_cost = np.where(whole.fixed < 0, duals.reduced_cost, 0.0)
        terms = whole.offset, total(whole.model.penalty[whole.is_uncoverable]), duals.bound
        self._bound = sum(terms) - FIXING_SLACK * sum(map(abs, terms))

    def part(
        self, taken: IndexArray, barred: IndexArray, cutoff: float, start: IndexArray | None
    ) -> Part | None:
        """With these sets settled, and those that no choice within the cutoff can differ in.

        None if there is no such choice.
        """
        whole, reduced_cost = self._whole, self.reduced_cost
        forgone = np.fmax(reduced_cost[taken], 0).sum() - np.fmin(reduced_cost[barred], 0).sum()
        room = cutoff + FIXING_SLACK * abs(cutoff) - self._bound - forgone * (1 - FIXING_SLACK)
        if room < 0:
            return None
        kept = whole.is_allowed & (reduced_cost <= room) if room < math.inf else whole.is_allowed
        kept = kept.copy()
        kept[barred] = False
        taken = np.concatenate((whole.required, taken, where(kept & (reduced_cost < -room))))
        return Part(np.unique(taken), kept, start, self.multipliers)

"""A small part of an infeasible model that is infeasible too (Chinneck and Dravnieks 1991).

A constraint goes only when the rest is proved infeasible without it. So what is left is always a
true conflict, and it is a least one unless the work runs out.
"""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, IndexArray, indices, where
from mincover_solver.core.run import Run
from mincover_solver.formulation.original import Original
from mincover_solver.mip.from_model import mip_of, origins_of
from mincover_solver.mip.model import SubMip
from mincover_solver.mip.search import MipSearch

_LEAST_WORK, _WORK_PER_SOLVE_WORK = 1_000_000_000, 2
_SHARE_PER_TEST = 0.1
_MOST_NONZEROS = 2_500_000  # beyond it, a pass over the MIP delays a cancel


class Conflict(NamedTuple):
    rows: IndexArray
    side_rows: IndexArray
    has_required: bool
    has_excluded: bool


def least_conflict(original: Original, run: Run) -> Conflict:
    """Its constraints are numbered as multipliers are, and then the required and excluded sets."""
    model, rows = original.model, len(original.model.demand)
    fixings = [len(original.required) > 0, not original.is_allowed.all()]
    is_kept = np.concatenate((np.ones(rows, np.bool_), model.side.is_on, fixings))
    if model.matrix.nonzero_count + len(model.side.amounts) <= _MOST_NONZEROS:
        deletion = _DeletionFilter(original, is_kept, run)
        deletion.drop_from(indices(rows + where(is_kept[rows:])))
        if model.exact or model.has_needed_rows:
            deletion.drop_from(where(is_kept[:rows]))
    return Conflict(where(is_kept[:rows]), where(is_kept[rows:-2]), *is_kept[-2:].tolist())


class _DeletionFilter:
    def __init__(self, original: Original, is_kept: BoolArray, run: Run) -> None:
        """Writes `is_kept`."""
        self._is_kept, self._run, model = is_kept, run, original.model
        free = np.where(model.penalty < math.inf, 0.0, math.inf)
        self._mip = SubMip.of(mip_of(model.with_costs(np.zeros_like(model.expense), free)))
        self._origins = origins_of(model)
        self._fixed = np.append(original.fixed, np.full(self._mip.mip.is_auxiliary.sum(), -1))
        self._allowance = max(_LEAST_WORK, _WORK_PER_SOLVE_WORK * run.work)
        self._last_work = run.work + self._allowance

    def drop_from(self, constraints: IndexArray) -> None:
        """All at once if it can, and otherwise by halves."""
        if not len(constraints) or self._run.work > self._last_work or self._run.limit_reached():
            return
        self._is_kept[constraints] = False
        if not self._is_infeasible():
            self._is_kept[constraints] = True
            for half in np.array_split(constraints, 2) if len(constraints) > 1 else ():
                self.drop_from(half)

    def _is_infeasible(self) -> bool:
        is_kept, run = self._is_kept, self._run
        taken, barred = (self._fixed == 1) & is_kept[-2], (self._fixed == 0) & is_kept[-1]
        mip = (
            self._mip.with_only_rows(is_kept[self._origins]).with_fixed(~taken & ~barred, taken).mip
        )
        run.spend(2_000_000 + 30 * self._mip.mip.nonzero_count)
        search = MipSearch(mip, lambda: math.inf, run.spend)
        for solution in search.solutions():
            is_dear = search.work > _SHARE_PER_TEST * self._allowance
            if solution is not None or is_dear or run.limit_reached():
                return False
        return search.bound == math.inf

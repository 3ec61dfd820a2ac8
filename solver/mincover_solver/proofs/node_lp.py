"""The compiled simplex, run on one node at a time. It only steers: the subproblem proves."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mincover_solver.compiled.arrays import BoolArray, Float64Array, Int64Array
from mincover_solver.compiled.jit import kernel
from mincover_solver.core.run import Run, Stopped
from mincover_solver.mip.explore import PERTURBATION, ExploreStyle, Machine
from mincover_solver.mip.model import Mip
from mincover_solver.mip.references import Pinned, opener
from mincover_solver.mip.simplex import (
    INFEASIBLE,
    OPTIMAL,
    UNFINISHED,
    UNSTABLE,
    compact,
    follow_bounds,
    iterate,
    refresh,
)
from mincover_solver.mip.tree import Basis, new_machine, row_scales
from mincover_solver.proofs.log import ProofTooLarge

_PIVOTS_PER_REFRESH = 60
_WORK_PER_CALL = 30_000  # of the Python around it
_TOO_DENSE = -1

_open_machine = opener(Machine)


class NodeSolution(NamedTuple):
    is_optimal: bool
    objective: float  # infinite if the duals are a ray
    values: Float64Array
    duals: Float64Array
    basis: Basis


@kernel
def _reoptimise(table: Int64Array, limit: float, pivots: int, is_stale: bool) -> int:
    machine = _open_machine(table)
    if is_stale:
        compact(machine.lp)
        if not refresh(machine.lp, machine.elimination):
            return _TOO_DENSE
    follow_bounds(machine.lp)
    return iterate(machine.lp, limit, pivots)


class NodeLp:
    def __init__(self, mip: Mip, pivots_per_probe: int, run: Run) -> None:
        self._mip, self._pivots_per_probe, self._run = mip, pivots_per_probe, run
        self._row_scale = row_scales(mip)
        style = ExploreStyle(most_updates=_PIVOTS_PER_REFRESH, pivots_per_probe=pivots_per_probe)
        self._pinned = Pinned(new_machine(mip, self._row_scale, style, None))
        self._lp, self._scale = self._pinned.fields.lp, float(self._pinned.fields.state.scale)
        self._limit = math.inf
        run.spend(20 * _WORK_PER_CALL + 50 * mip.nonzero_count)

    def solve(
        self, free: BoolArray, taken: BoolArray, basis: Basis | None, cutoff: float | None
    ) -> NodeSolution:
        """Without a cutoff it goes on to the optimum, and does not perturb the costs."""
        lp, n = self._lp, len(free)
        variables = lp.variables
        if cutoff is None:
            lp.cost[:], self._limit = self._mip.cost / self._scale, math.inf
        else:
            lp.cost[:], limit = self._pinned.fields.perturbed_cost, cutoff / self._scale
            self._limit = limit + PERTURBATION * (2 * abs(limit) + 10)
        variables.lower[:n], variables.upper[:n] = taken, taken | free
        if basis:
            variables.is_basic[:], variables.direction[:], variables.weight[:] = basis
        for _ in range(20 + self._mip.row_count):
            status = self._pivot(_PIVOTS_PER_REFRESH, is_stale=True)
            if status not in (UNFINISHED, UNSTABLE) or not lp.inverse.sizes.updates:
                break
        if status == INFEASIBLE:
            duals = lp.ray[lp.inverse.place_of]
        else:
            duals = self._scale * variables.reduced_cost[n:]
        return NodeSolution(
            status == OPTIMAL,
            self._objective(status),
            variables.value[:n].copy(),
            np.nan_to_num(duals * self._row_scale, posinf=0.0, neginf=0.0),
            Basis(variables.is_basic.copy(), variables.direction.copy(), variables.weight.copy()),
        )

    def probe(self, columns: BoolArray, is_taken: bool) -> float:
        """The objective a few pivots after these columns are fixed. It leaves no trace."""
        lp, n = self._lp, len(columns)
        variables, sizes = lp.variables, lp.inverse.sizes
        numbers = self._pinned.fields.saved.numbers
        arrays: list[NDArray[Any]] = [numbers, variables.is_basic, lp.inverse.basic]
        copies, scalars = [each.copy() for each in arrays], (lp.progress.objective, sizes.updates)
        variables.lower[:n][columns] = variables.upper[:n][columns] = is_taken
        objective = self._objective(self._pivot(self._pivots_per_probe, is_stale=False))
        for array, copy in zip(arrays, copies, strict=True):
            np.copyto(array, copy)
        lp.progress.objective, sizes.updates = scalars
        return objective

    def _pivot(self, pivots: int, is_stale: bool) -> int:
        if self._run.limit_reached():
            raise Stopped
        sizes = self._lp.inverse.sizes
        sizes.work = _WORK_PER_CALL
        status = _reoptimise(self._pinned.table, self._limit, pivots, is_stale)
        self._run.spend(sizes.work)
        if status == _TOO_DENSE:
            raise ProofTooLarge
        return status

    def _objective(self, status: int) -> float:
        return (
            math.inf if status == INFEASIBLE else self._scale * float(self._lp.progress.objective)
        )

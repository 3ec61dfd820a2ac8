"""The LP of a general model as the user gave it, so that its duals can price new columns."""

import math

import numpy as np

from mincover_solver.catalog.linear import LpOptions
from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, where
from mincover_solver.core.gate import Gate
from mincover_solver.core.run import Run
from mincover_solver.formulation.duals import no_multipliers, priced
from mincover_solver.formulation.model import Model
from mincover_solver.formulation.residual import restricted
from mincover_solver.general.ascent import PdhgAscent, in_units
from mincover_solver.general.engine import offer_first_cover, round_bound_up
from mincover_solver.general.solver import solve_branch_and_bound
from mincover_solver.mip.from_model import mip_of, multipliers_of
from mincover_solver.mip.highs.session import start_helpers
from mincover_solver.mip.highs.sifting import SiftedLp, optimum_of
from mincover_solver.mip.model import Mip
from mincover_solver.sparse.core import best_per_row
from mincover_solver.sparse.matrix import Matrix

_CORE_PER_ROW, _BEST_PER_ROW, _LEAST_CORE = 3, 2, 200
_ROUNDS_FOR_CORE = 9  # of first-order steps
_COST_RANGE = 1e9  # the most that a cost may be, in HiGHS's units


def solve_lp(gate: Gate, options: LpOptions, run: Run) -> None:
    start_helpers()
    offer_first_cover(gate, run)
    run.enter("lp")
    solution = optimum_of(_OriginalLp(gate, run), options.algorithm, run)
    if solution is None:  # HiGHS's word is no proof, but our own search soon finds one.
        run.stops_when_proved = True
        solve_branch_and_bound(gate, options, run)
        return
    gate.offer_scored(gate.original.scored_if_allowed(where(solution.values > 0.5)))
    round_bound_up(gate, run)
    gate.offer_certificate(solution.multipliers, is_optimal=True)
    gate.offer_lp_values(solution.values)


class _OriginalLp(SiftedLp):
    def __init__(self, gate: Gate, run: Run) -> None:
        self._gate, self._run, original = gate, run, gate.original
        self._model, _, self._units = in_units(original.relaxed)
        self.matrix, self.is_allowed = original.model.matrix, original.is_allowed
        self._is_required = original.fixed == 1
        self._is_capped = self._is_required | _needs_upper_bound(original.model)
        sizes = np.abs(np.append(self._model.matrix.cost, self._model.penalty))
        sizes = sizes[(sizes > 0) & (sizes < math.inf)]
        self.cost_unit = max(float(np.median(sizes)), 1 / _COST_RANGE) if len(sizes) else 1.0

    def first_core(self) -> BoolArray:
        rest = self._gate.open
        matrix = rest.model.matrix
        size = _LEAST_CORE + _CORE_PER_ROW * matrix.row_count
        in_core: BoolArray = self._is_required.copy()
        is_in = np.ones(matrix.column_count, np.bool_)
        if matrix.row_count and matrix.column_count > size:
            start = priced(rest.model, no_multipliers(rest.model))
            ascent = PdhgAscent(rest.model, start, self._gate.known_cover, self._run)
            while ascent.rounds < _ROUNDS_FOR_CORE:
                list(ascent.round())
            reduced_cost = priced(rest.model, ascent.multipliers).reduced_cost
            is_in = best_per_row(matrix, reduced_cost, _BEST_PER_ROW) | (ascent.values > 0)
            is_in[np.argpartition(reduced_cost, size)[:size]] = True
        in_core[rest.column_to_parent[is_in]] = True
        return in_core

    def on(self, columns: IndexArray) -> tuple[Mip, Float64Array, Float64Array]:
        mip = mip_of(restricted(self._model, columns))
        lower, upper = np.zeros(mip.column_count), np.full(mip.column_count, math.inf)
        lower[where(self._is_required[columns])] = upper[where(self._is_capped[columns])] = 1.0
        return mip, lower, upper

    def price(self, duals: Float64Array) -> tuple[Float64Array, Float64Array]:
        with np.errstate(over="ignore", invalid="ignore"):  # Pricing takes those for 0.
            multipliers = multipliers_of(self._model, duals) * self._units
        self._gate.offer_certificate(multipliers)
        return multipliers, self._gate.original.priced(multipliers)[0].reduced_cost


def _needs_upper_bound(model: Model) -> BoolArray:
    """Whether an optimum might take a column more than once.

    A bound that is not needed could take a dual of its own, and leave a reduced cost negative.
    """
    matrix, side = model.matrix, model.side
    is_uneven = model.has_amounts and model.amounts.extremes(matrix)[0] < model.need
    is_wanted = (matrix.cost < 0) | _holds_any(matrix, (model.demand > 1) | is_uneven)
    is_wanted[side.columns_with((side.least > 0)[side.column_rows])] = True
    return is_wanted & ~_holds_any(matrix, (model.demand <= 1) & model.exact)


def _holds_any(matrix: Matrix, is_marked: BoolArray) -> BoolArray:
    marked_so_far = np.append(0, is_marked[matrix.column_rows].cumsum())
    return np.diff(marked_so_far[matrix.column_start]) > 0

"""The exact LP by sifting: HiGHS solves it on a growing core, and we price the other columns."""

import math
from abc import ABC, abstractmethod
from collections.abc import Generator
from typing import Any

import numpy as np

from mincover_solver.catalog.linear import LpAlgorithm
from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, where
from mincover_solver.core.run import Run
from mincover_solver.mip.highs.session import WORK_PER_PAUSE, HighsError, HighsSession
from mincover_solver.mip.model import LpSolution, Mip
from mincover_solver.sparse.core import best_per_row
from mincover_solver.sparse.matrix import Matrix
from mincover_solver.sparse.tolerances import PRICING_SLACK

_ADDED_PER_ROW = 3
_NOISE = 1e-11  # what the simplex leaves in a value that is 0
_WORK_PER_PAUSE_OF_ALL = 1_000_000_000  # where no sifting keeps the model small
# With HiGHS's presolve, a paused solve would start again from nothing.
_OPTIONS: dict[LpAlgorithm, dict[str, Any]] = {
    "dual_simplex": {"presolve": "off", "solver": "simplex", "simplex_strategy": 1},
    "primal_simplex": {"presolve": "off", "solver": "simplex", "simplex_strategy": 4},
    "barrier": {"presolve": "off", "solver": "ipm"},
}


class SiftedLp(ABC):
    matrix: Matrix
    is_allowed: BoolArray  # per column
    cost_unit: float

    @abstractmethod
    def first_core(self) -> BoolArray: ...

    @abstractmethod
    def on(self, columns: IndexArray) -> tuple[Mip, Float64Array, Float64Array]:
        """The MIP on these columns and then its auxiliary ones, and the bounds on all of them."""

    @abstractmethod
    def price(self, duals: Float64Array) -> tuple[Float64Array, Float64Array]:
        """From the MIP's duals, the multipliers and reduced costs. It may offer their bound."""


def sift(
    lp: SiftedLp, algorithm: LpAlgorithm, run: Run
) -> Generator[None, None, LpSolution | None]:
    """Yields between slices. None if HiGHS finds no solution. Columns never leave the core."""
    is_whole, matrix = algorithm != "sifting", lp.matrix
    in_core = lp.is_allowed.copy() if is_whole else lp.first_core() & lp.is_allowed
    options = _OPTIONS[algorithm if is_whole else "dual_simplex"]
    with HighsSession(lp.cost_unit, run) as session:
        mip, *bounds = lp.on(where(in_core))
        session.load(mip, *bounds)
        order = np.append(where(in_core), np.full(mip.is_auxiliary.sum(), matrix.column_count))
        while True:
            answer = session.solve_lp(
                options, _WORK_PER_PAUSE_OF_ALL if is_whole else 2 * WORK_PER_PAUSE
            )
            if answer.status == "failed" and options is not _OPTIONS["dual_simplex"]:
                options = _OPTIONS["dual_simplex"]  # The barrier fails on some trivial LPs.
                continue
            if answer.status == "failed":
                raise HighsError("HiGHS ended the LP as failed.")
            is_entering = lp.is_allowed & ~in_core
            if answer.status == "optimal" or (answer.status == "paused" and is_whole):
                multipliers, reduced_cost = lp.price(answer.multipliers)
                run.spend(4 * matrix.nonzero_count)
                is_entering &= reduced_cost < -PRICING_SLACK * np.abs(matrix.cost)
            if answer.status != "paused" and not is_entering.any():
                break
            if answer.status == "optimal":
                gains = np.where(is_entering, reduced_cost, math.inf)
                is_entering &= best_per_row(matrix, gains, _ADDED_PER_ROW, 0.0) | (
                    np.diff(matrix.column_start) == 0
                )
                options = _OPTIONS["primal_simplex"]
            if answer.status != "paused":
                in_core |= is_entering
                mip, *bounds = lp.on(entering := where(is_entering))
                session.add_columns(mip, *(each[: len(entering)] for each in bounds))
                order = np.append(order, entering)
            yield
    run.statistics["lp_sets"] = int(in_core.sum())
    if answer.status == "infeasible":
        return None
    values = np.zeros(matrix.column_count + 1)
    values[order] = np.where(answer.values > _NOISE, np.fmin(answer.values, 1), 0)
    return LpSolution(values[:-1], multipliers)


def optimum_of(lp: SiftedLp, algorithm: LpAlgorithm, run: Run) -> LpSolution | None:
    """Raises Stopped if the run stops, as each call of HiGHS does."""
    slices = sift(lp, algorithm, run)
    try:
        while True:
            next(slices)
    except StopIteration as end:
        return end.value  # type: ignore[no-any-return]

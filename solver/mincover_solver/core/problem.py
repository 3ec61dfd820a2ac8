"""A matrix with the best cover and bounds found for it so far. Methods work on this."""

import copy
import math
import threading
from collections.abc import Callable

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray
from mincover_solver.compiled.jit import kernel
from mincover_solver.sparse.cost_step import cost_step
from mincover_solver.sparse.covers import cost_of, minimal_cover
from mincover_solver.sparse.duals import priced
from mincover_solver.sparse.matrix import Matrix
from mincover_solver.sparse.tolerances import LEAST_GAIN, STEP_SLACK


@kernel
def cutoff_below(cost: float, step: float) -> float:
    """The most that a cover can cost and be better than one of this cost."""
    return cost - max(step - STEP_SLACK * cost, LEAST_GAIN * cost)


class Problem:
    """Every cost is positive, and no row or column is empty. Safe to share among threads."""

    def __init__(
        self,
        matrix: Matrix,
        on_change: "Callable[[Problem], None] | None" = None,
        step: float | None = None,
    ) -> None:
        self.matrix = matrix
        self.step = cost_step(matrix.cost) if step is None else step
        self.cover: IndexArray | None = None
        self.upper_bound = math.inf
        self.lower_bound = 0.0
        self.multipliers: Float64Array = np.zeros(matrix.row_count)
        self.multiplier_bound = 0.0
        self.lp_values: Float64Array | None = None  # optimal ones, if the method gives them
        self._on_change = on_change
        self._lock = threading.RLock()

    @property
    def cutoff(self) -> float:
        """The most that a better cover can cost. A bound above it rules better covers out."""
        upper = self.upper_bound
        return upper if upper == math.inf else cutoff_below(upper, self.step)

    @property
    def solved(self) -> bool:
        return self.lower_bound >= self.upper_bound

    def copy(self) -> "Problem":
        """Its cover and bounds at one moment, while other threads may be offering."""
        with self._lock:
            return copy.copy(self)

    def offer_cover(self, columns: IndexArray) -> bool:
        """Keep this cover, less its redundant columns, if it is the cheapest yet."""
        cover = minimal_cover(self.matrix, columns)
        cost = cost_of(self.matrix, cover)
        with self._lock:
            if cost >= self.upper_bound or self.solved:
                return False
            self.cover, self.upper_bound = cover, cost
            self._changed(self.lower_bound)
        return True

    def offer_multipliers(self, multipliers: Float64Array) -> tuple[float, Float64Array]:
        """Keep a copy if they prove the best bound yet. Returns their bound and reduced costs."""
        if multipliers.shape != (self.matrix.row_count,):
            raise ValueError("There must be one multiplier per row.")
        multipliers = np.fmax(multipliers, 0.0)
        bound, reduced_cost = priced(self.matrix, multipliers)
        with self._lock:
            if bound > self.multiplier_bound:
                self.multipliers, self.multiplier_bound = multipliers, bound
                self._changed(max(self.lower_bound, self._rounded_up(bound)))
        return bound, reduced_cost

    def offer_bound(self, bound: float) -> None:
        """The caller has proved that no cover better than the best one costs less than `bound`.

        It must be net of rounding error. Infinity says that there is no better cover.
        """
        with self._lock:
            bound = self._rounded_up(bound)
            if bound > self.lower_bound:
                self._changed(bound)

    def _rounded_up(self, bound: float) -> float:
        if self.step and 0 < bound < self.step / STEP_SLACK:
            return max(bound, math.ceil(bound / self.step * (1 - STEP_SLACK)) * self.step)
        return bound

    def _changed(self, bound: float) -> None:
        # A bound above the cutoff holds only for better covers. Other threads must never see it.
        self.lower_bound = self.upper_bound if bound > self.cutoff else bound
        if self._on_change:
            self._on_change(self)

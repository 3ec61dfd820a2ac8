"""What a method works on: the best cover and bounds so far, and the cutoff that they give."""

import copy
import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Self

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray
from mincover_solver.compiled.jit import inline, kernel
from mincover_solver.formulation.duals import Duals
from mincover_solver.sparse.matrix import Matrix
from mincover_solver.sparse.tolerances import LEAST_GAIN, STEP_SLACK


def _least_gain(step: float, size: float, scale: float) -> float:
    """`size` is that of the terms in an objective, and `scale` that of the user's objective."""
    return max(step - STEP_SLACK * size, LEAST_GAIN * scale)


_compiled_least_gain = inline(_least_gain)


@kernel
def cutoff_below(cost: float, step: float) -> float:
    """The most that a cover of positive costs can cost, and be better than one of this cost."""
    return cost - _compiled_least_gain(step, cost, cost)


class Problem(ABC):
    """Safe to share among threads. An engine's subclass checks covers and prices multipliers."""

    floor = 0.0  # no cover comes to less
    ceiling = math.inf  # nor to more, so a bound above it says that there is none
    offset = 0.0  # makes an objective a score. It only sets the scale of the tolerance
    least_term = 1.0  # the scale of a score of 0

    def __init__(self, matrix: Matrix, step: float, duals: Duals) -> None:
        self.matrix = matrix
        self.step = step  # every objective is a multiple of it, unless it is 0
        self.duals = duals  # those that prove the most. Another thread may replace them
        self.cover: IndexArray | None = None  # ascending
        self.upper_bound = self._expense = math.inf
        self.lower_bound = self.floor  # infinite once it is proved that there is no cover
        self.on_change: Callable[[Problem], None] = lambda problem: None
        self._lock = threading.RLock()

    @abstractmethod
    def work_per_offer(self, columns: IndexArray) -> int: ...

    @abstractmethod
    def trimmed(self, columns: IndexArray) -> tuple[IndexArray, float, float]:
        """Less its useless columns, with its objective and its expense: infinite if no cover."""

    @abstractmethod
    def priced(self, multipliers: Float64Array) -> Duals: ...

    @abstractmethod
    def linked_rows(self) -> Matrix:
        """The matrix, with a further row for anything else that ties columns together."""

    @abstractmethod
    def subproblem(self, has_row: BoolArray, columns: IndexArray) -> tuple[Self, IndexArray]:
        """On whole components of `linked_rows`. Also the places of its multipliers here."""

    @property
    def best_cover(self) -> IndexArray:
        assert self.cover is not None
        return self.cover

    @property
    def cutoff(self) -> float:
        """The most that a better cover can come to. It never rises."""
        upper = self.upper_bound
        if upper == math.inf:
            return self.ceiling
        scale = abs(self.offset + upper) or self.least_term
        gain = _least_gain(self.step, abs(upper) - 2 * self.floor, scale)
        return min(upper - gain, math.nextafter(upper, -math.inf))

    @property
    def solved(self) -> bool:
        """The best cover is optimal, or there is none."""
        return self.lower_bound >= self.upper_bound

    def copy(self) -> Self:
        """Its cover and bounds at one moment, while other threads may be offering."""
        with self._lock:
            return copy.copy(self)

    def offer_cover(self, columns: IndexArray) -> bool:
        """Whether it is the best yet. Between equals, the one of less expense is kept."""
        cover, objective, expense = self.trimmed(columns)
        with self._lock:
            is_better = objective < self.upper_bound
            if (objective, expense) >= (self.upper_bound, self._expense) or self.solved:
                return False
            self.cover, self.upper_bound, self._expense = cover, objective, expense
            self._changed(self.lower_bound)
        return is_better

    def offer_multipliers(self, multipliers: Float64Array) -> Duals:
        """Price a copy, and keep it if it proves the best bound yet. Do not write to the result."""
        duals = self.priced(multipliers)
        with self._lock:
            if duals.bound > self.duals.bound:
                self.duals = duals
                self._changed(max(self.lower_bound, self._rounded_up(duals.bound)))
        return duals

    def offer_bound(self, bound: float) -> None:
        """The caller has proved that no cover better than the best one is below `bound`.

        It must be net of rounding error. Infinity says that there is no better cover, and so,
        if there is none yet, that the problem is infeasible.
        """
        with self._lock:
            bound = self._rounded_up(bound)
            if bound > self.lower_bound:
                self._changed(bound)

    def _rounded_up(self, bound: float) -> float:
        size = abs(bound) - 2 * self.floor
        if self.step and size < self.step / STEP_SLACK:
            return max(bound, math.ceil((bound - STEP_SLACK * size) / self.step) * self.step)
        return bound

    def _changed(self, bound: float) -> None:
        # A bound above the cutoff holds only for better covers. Other threads must never see it.
        self.lower_bound = self.upper_bound if bound > self.cutoff else bound
        self.on_change(self)

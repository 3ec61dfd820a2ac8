"""The LP of a plain problem that has a cover."""

import math

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, mask_of
from mincover_solver.core.problem import Problem
from mincover_solver.mip.from_model import covering_mip
from mincover_solver.mip.highs.sifting import SiftedLp
from mincover_solver.mip.model import Mip
from mincover_solver.sparse.core import best_per_row
from mincover_solver.sparse.matrix import submatrix

_FIRST_PER_ROW = 6


class CoveringLp(SiftedLp):
    """It offers the problem each round's duals."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.matrix = problem, problem.matrix
        self.is_allowed = problem.matrix.cost <= problem.upper_bound
        self.cost_unit = 2.0 ** math.floor(math.log2(problem.upper_bound / len(problem.best_cover)))

    def first_core(self) -> BoolArray:
        reduced_cost = np.where(self.is_allowed, self._problem.duals.reduced_cost, math.inf)
        in_cover = mask_of(self._problem.best_cover, len(reduced_cost))
        return in_cover | best_per_row(self.matrix, reduced_cost, _FIRST_PER_ROW)

    def on(self, columns: IndexArray) -> tuple[Mip, Float64Array, Float64Array]:
        # No upper bounds: with them, optimal duals could leave reduced costs negative.
        bounds = np.zeros(len(columns)), np.full(len(columns), math.inf)
        return covering_mip(submatrix(self.matrix, columns=columns).matrix), *bounds

    def price(self, duals: Float64Array) -> tuple[Float64Array, Float64Array]:
        priced = self._problem.offer_multipliers(duals)
        return priced.multipliers, priced.reduced_cost

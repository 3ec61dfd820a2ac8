"""A general model as a problem. There may be no cover yet, and there may be none at all."""

import math
from typing import Self

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, indices, where
from mincover_solver.core.problem import Problem
from mincover_solver.formulation.duals import (
    Duals,
    no_multipliers,
    priced,
    with_best_share_multiplier,
)
from mincover_solver.formulation.model import Model, evaluate, without_useless
from mincover_solver.formulation.residual import restricted
from mincover_solver.sparse.cost_step import cost_step
from mincover_solver.sparse.covers import distinct_columns
from mincover_solver.sparse.matrix import Matrix
from mincover_solver.sparse.sums import total
from mincover_solver.sparse.tolerances import LEAST_GAIN


class GeneralProblem(Problem):
    def __init__(self, model: Model, offset: float = 0.0, maximises: bool = False) -> None:
        self.model, self.offset, self._maximises = model, offset, maximises
        terms = np.concatenate((model.matrix.cost, model.penalty[model.penalty < math.inf]))
        self.floor, self.ceiling = (
            total(terms[terms < 0]),
            total(terms[terms > 0]) * (1 + LEAST_GAIN),
        )
        self.least_term = float(np.abs(terms[terms != 0]).min()) if terms.any() else 1.0
        super().__init__(model.matrix, cost_step(terms), priced(model, no_multipliers(model)))

    def work_per_offer(self, columns: IndexArray) -> int:
        return 150_000 + 300 * len(columns) + 40 * self.matrix.row_count

    def trimmed(self, columns: IndexArray) -> tuple[IndexArray, float, float]:
        columns = distinct_columns(self.matrix, columns)
        if (found := evaluate(self.model, columns)).broken:
            return columns, math.inf, math.inf
        trimmed = without_useless(self.model, columns)
        if len(trimmed) < len(columns) and not (lighter := evaluate(self.model, trimmed)).broken:
            columns, found = trimmed, lighter
        return columns, found.objective, found.expense

    def priced(self, multipliers: Float64Array) -> Duals:
        return priced(self.model, with_best_share_multiplier(self.model, multipliers))

    def linked_rows(self) -> Matrix:
        return self.model.with_side_pattern(where(self.model.side.is_on))

    def subproblem(self, has_row: BoolArray, columns: IndexArray) -> tuple[Self, IndexArray]:
        side, count = self.model.side, self.matrix.row_count
        rows, is_ours = where(has_row[:count]), side.is_on
        is_ours[side.is_on] = has_row[count:]
        side = side._replace(
            least=side.least * is_ours, most=np.where(is_ours, side.most, math.inf)
        )
        model = restricted(self.model._replace(side=side), columns, rows)
        # So that the subproblems' scores have one sign, and add up to no more than the user's.
        offset = -total(model.penalty if self._maximises else model.matrix.cost.clip(max=0))
        places = indices(np.append(rows, count + np.arange(len(is_ours))))
        return type(self)(model, offset, self._maximises), places

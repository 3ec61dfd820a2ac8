"""What the gate leaves open as plain covering, where the two are the same.

With demands of 1, a penalty is a set of one element. A column that costs nothing or less is taken.
A limit on what is minimised anyway only decides whether the optimum counts.
"""

import math

import numpy as np

from mincover_solver.catalog.features import Feature
from mincover_solver.compiled.arrays import Float64Array, IndexArray, indices, mask_of, where
from mincover_solver.core.gate import Gate
from mincover_solver.formulation.duals import no_multipliers
from mincover_solver.formulation.model import Model, evaluate
from mincover_solver.sparse.matrix import cover_counts, matrix_from_columns
from mincover_solver.sparse.residual import residual

_SUPPORTS = Feature.BUDGET | Feature.MAX_SETS


def cap_if_plain(model: Model) -> float | None:
    """The most that the limits let the objective be. None if it cannot be lowered."""
    cost, features, cap = model.matrix.cost, model.features, math.inf
    if not features:
        return cap
    if features not in _SUPPORTS or model.has_optional_rows or not len(cost) or cost.min() <= 0:
        return None
    if Feature.MAX_SETS in features:
        if cost.min() < cost.max():
            return None
        cap = model.max_sets * float(cost[0])
    if Feature.BUDGET in features and not np.array_equal(cost, model.expense):
        return None
    return min(cap, model.budget)


class Lowering:
    """The first step of plain covering's presolve."""

    def __init__(self, gate: Gate, cap: float) -> None:
        self._model, self.cap = gate.open.model, cap
        matrix, original = self._model.matrix, gate.original
        self._optional = optional = where(self._model.penalty < math.inf)
        if len(optional):
            ends = matrix.nonzero_count + np.arange(1, len(optional) + 1)
            matrix = matrix_from_columns(
                np.concatenate((matrix.cost, self._model.penalty[optional])),
                indices(np.concatenate((matrix.column_start, ends))),
                np.concatenate((matrix.column_rows, optional)),
                matrix.row_count,
            )
        self._plain = residual(matrix, where(matrix.cost <= 0))
        self.matrix, self.row_to_parent = self._plain.matrix, self._plain.row_to_parent

        settled = gate.open.parent_cover(self._plain.taken)
        is_lost = ~original.covered(settled)
        is_lost &= ~mask_of(gate.open.row_to_parent, len(is_lost))
        self.offset = original.price_of(settled, is_lost)  # makes a cover's cost a score

    def columns_from_parent(self, columns: IndexArray) -> IndexArray:
        """With those that stand for leaving out what these miss."""
        matrix = self._model.matrix
        missed = matrix.column_count + where(cover_counts(matrix, columns)[self._optional] == 0)
        return self._plain.columns_from_parent(np.concatenate((columns, missed)))

    def parent_cover(self, columns: IndexArray) -> IndexArray | None:
        columns = self._plain.parent_cover(columns)
        columns = columns[columns < self._model.matrix.column_count]
        if self.cap < math.inf and evaluate(self._model, np.unique(columns)).broken == "a side row":
            return None
        return columns

    def parent_multipliers(self, multipliers: Float64Array) -> Float64Array:
        lifted = no_multipliers(self._model)
        lifted[self.row_to_parent] = multipliers
        return lifted

    def parent_values(self, values: Float64Array) -> Float64Array:
        return self._plain.parent_values(values)[: self._model.matrix.column_count]

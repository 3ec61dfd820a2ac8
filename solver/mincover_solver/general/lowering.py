"""Plain covering in place of a general model, where the two are the same.

With demands of 1, a penalty is a set of one element. A column that costs nothing or less is taken.
A limit on what is minimised anyway only decides whether the optimum counts.
"""

import math

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, indices, mask_of, where
from mincover_solver.core.gate import parent_values
from mincover_solver.formulation.duals import Multipliers, no_multipliers
from mincover_solver.formulation.model import UNLIMITED, Model, evaluate
from mincover_solver.general.gate import ModelGate
from mincover_solver.sparse.matrix import cover_counts, matrix_from_columns
from mincover_solver.sparse.residual import residual
from mincover_solver.sparse.tolerances import LAST_BITS, OPTIMALITY


def can_lower(model: Model) -> bool:
    has_other_rules = model.exact or len(model.group_min) or model.min_value > 0
    return not has_other_rules and bool((model.demand == 1).all()) and _cap(model) is not None


def _cap(model: Model) -> float | None:
    """The most that the limits let the objective be. None if they say more than that."""
    cost, cap = model.matrix.cost, math.inf
    if model.budget == math.inf and model.max_sets == UNLIMITED:
        return cap
    if model.has_optional_rows or not len(cost) or cost.min() <= 0:
        return None
    if model.max_sets < UNLIMITED:
        if cost.min() < cost.max():
            return None
        cap = model.max_sets * float(cost[0])
    if model.budget < math.inf and not np.array_equal(cost, model.expense):
        return None
    return min(cap, model.budget)


class LoweredGate:
    """Stands for the plain `Gate`, and passes all that it is offered on to the model's."""

    def __init__(self, gate: ModelGate) -> None:
        self._gate, self._model = gate, gate.open.model
        matrix, whole, cap = self._model.matrix, gate.whole, _cap(self._model)
        assert cap is not None
        self._cap = cap
        self._optional = optional = where(self._model.penalty < math.inf)
        if len(optional):
            ends = matrix.nonzero_count + np.arange(1, len(optional) + 1)
            matrix = matrix_from_columns(
                np.concatenate((matrix.cost, self._model.penalty[optional])),
                indices(np.concatenate((matrix.column_start, ends))),
                np.concatenate((matrix.column_rows, optional)),
                matrix.row_count,
            )
        self._plain = plain = residual(matrix, where(matrix.cost <= 0))
        self.open = plain._replace(row_to_parent=gate.open.row_to_parent[plain.row_to_parent])

        settled = gate.open.parent_choice(plain.taken)
        is_lost = cover_counts(whole.model.matrix, settled) < whole.model.demand
        is_lost &= ~mask_of(gate.open.row_to_parent, len(is_lost))
        self.settled_cost = whole.price_of(settled, is_lost)

    def columns_of(self, sets: IndexArray) -> IndexArray:
        """With the columns that stand for leaving out what the sets miss."""
        matrix = self._model.matrix
        columns = self._gate.open.columns_from_parent(sets)
        missed = where(cover_counts(matrix, columns)[self._optional] == 0)
        return self.open.columns_from_parent(
            np.concatenate((columns, matrix.column_count + missed))
        )

    def values_by_set(self, values: Float64Array) -> Float64Array:
        count = self._model.matrix.column_count
        values = parent_values(self.open, values, count + len(self._optional))[:count]
        return parent_values(self._gate.open, values, len(self._gate.whole.is_allowed))

    def offer_warm_start(self, sets: IndexArray) -> None:
        self._gate.offer_warm_start()

    def offer_cover(self, columns: IndexArray) -> None:
        columns = np.unique(self.open.parent_cover(columns))
        columns = columns[columns < self._model.matrix.column_count]
        if self._cap == math.inf or evaluate(self._model, columns).broken in (None, "demand"):
            self._gate.offer_choice(columns)

    def offer_multipliers(self, multipliers: Float64Array) -> None:
        rows, side = no_multipliers(self._model)
        rows[self._plain.row_to_parent] = multipliers
        self._gate.offer_multipliers(Multipliers(rows, side))

    def offer_bound(self, bound: float) -> None:
        if bound * (1 - OPTIMALITY) > self._cap:
            self._gate.offer_proof()
            return
        bound += self.settled_cost
        is_exact = float(bound).is_integer()  # 3 steps of 0.1 are more than a cost of 0.3
        self._gate.offer_own_bound(bound if is_exact else bound - LAST_BITS * abs(bound))

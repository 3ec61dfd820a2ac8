"""Multipliers for the rows that need all that their columns have, as a capped demand does.

Presolve takes those columns and cuts the rows away. Left at 0, they would lose the certificate
the cost of all those columns.
"""

import math

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray
from mincover_solver.formulation.model import Model
from mincover_solver.model.membership import owners_of

_NO_SPARE = 1e-9  # as a share of the need
_LEAST_AMOUNT = 1e-7  # likewise. A smaller one would ask too high a price of the spare


class ForcingRows:
    """A step of postsolve, for a model with amounts."""

    def __init__(self, model: Model) -> None:
        matrix, (amounts, need), rows = model.matrix, model.amounts, model.matrix.column_rows
        reach = model.supplied(np.arange(matrix.column_count, dtype=np.uint32))
        is_forcing = (reach <= need * (1 + _NO_SPARE)) & (model.penalty == math.inf)
        entries = np.flatnonzero(is_forcing[rows])
        entries = entries[amounts[entries] >= _LEAST_AMOUNT * need[rows[entries]]]
        with np.errstate(over="ignore"):
            prices = matrix.cost[owners_of(matrix.column_start)[entries]] / amounts[entries]
        self._least = np.full(len(need) + len(model.side.least), -math.inf)
        np.maximum.at(self._least, rows[entries], prices)

    def parent_cover(self, columns: IndexArray) -> IndexArray:
        return columns

    def parent_multipliers(self, multipliers: Float64Array) -> Float64Array:
        return np.asarray(np.maximum(multipliers, self._least))

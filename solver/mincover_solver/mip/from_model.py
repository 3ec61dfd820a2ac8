"""A general model as a 0/1 MIP.

The model's columns come first. Each optional row adds one that says it is left out, and stands in
for all of its demand. The model's rows come first too, then those of `exact` that need a row of
their own, and then its side rows.
"""

import math
from typing import Any

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, where
from mincover_solver.formulation.model import Model
from mincover_solver.formulation.side_rows import joined
from mincover_solver.mip.model import Mip
from mincover_solver.mip.sparse import Entries
from mincover_solver.model.membership import owners_of
from mincover_solver.model.snapshot import MIN_COVERAGE
from mincover_solver.sparse.matrix import Matrix, renumbering
from mincover_solver.sparse.sums import total


def mip_of(model: Model, offset: float = 0.0) -> Mip:
    """It allows every cover that `evaluate` does, and at the very limits a few more."""
    matrix, demand = model.matrix, model.need
    n, m = matrix.column_count, matrix.row_count
    rows, holders = matrix.column_rows, owners_of(matrix.column_start)
    optional, capped = where(model.penalty < math.inf), _capped_rows(model)
    left_out, side = n + np.arange(len(optional)), m + len(capped)

    blocks: list[tuple[Any, Any, Any]] = [
        (rows, holders, model.amounts_at()),
        (optional, left_out, demand[optional]),
    ]
    lower = np.nextafter(demand, 0) if model.has_amounts else demand
    upper = demand.copy() if model.exact else np.full(m, math.inf)
    if len(capped):
        upper[capped] = math.inf
        cap_of = renumbering(capped, m)[rows]
        blocks.append((m + cap_of[cap_of < m], holders[cap_of < m], 1))

    table, share = model.side, side + MIN_COVERAGE
    blocks.append((side + table.column_rows, owners_of(table.column_start), table.amounts))
    side_lower = np.where(table.least > 0, np.nextafter(table.least, 0), -math.inf)
    side_upper = np.nextafter(table.most, math.inf)
    if model.min_value > 0:  # as the most value that may be left out
        whole, side_lower[MIN_COVERAGE] = total(model.value), -math.inf
        side_upper[MIN_COVERAGE] = whole - model.min_value + 4 * math.ulp(whole)
        blocks.append((share, left_out, model.value[optional]))

    return Mip(
        np.append(matrix.cost, model.penalty[optional]),
        Entries(*joined(blocks)),
        np.concatenate((lower, np.full(len(capped), -math.inf), side_lower)),
        np.concatenate((upper, demand[capped], side_upper)),
        np.arange(n + len(optional)) >= n,
        offset,
    )


def covering_mip(matrix: Matrix) -> Mip:
    entries = matrix.column_rows, owners_of(matrix.column_start), np.ones(matrix.nonzero_count)
    bounds = np.ones(matrix.row_count), np.full(matrix.row_count, math.inf)
    return Mip(matrix.cost, Entries(*entries), *bounds, np.zeros(matrix.column_count, np.bool_))


def cover_of(model: Model, solution: BoolArray) -> IndexArray:
    return where(solution[: model.matrix.column_count])


def origins_of(model: Model) -> IndexArray:
    """For each row of the MIP, the place of its multiplier."""
    places = np.arange(len(model.demand) + len(model.side.least), dtype=np.uint32)
    return np.insert(places, len(model.demand), _capped_rows(model))


def multipliers_of(model: Model, duals: Float64Array) -> Float64Array:
    """From one for each row of the MIP."""
    multipliers = np.bincount(origins_of(model), duals).astype(np.float64)
    multipliers[len(model.demand) + MIN_COVERAGE] *= -1
    return multipliers


def _capped_rows(model: Model) -> IndexArray:
    """A row that is left out may be served in part, so one equation cannot say `exact` of it."""
    return where((model.penalty < math.inf) & (model.demand > 1) & model.exact)

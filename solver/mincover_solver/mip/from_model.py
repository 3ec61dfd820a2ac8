"""A general model as a 0/1 programme.

The model's columns come first. Each optional row adds one that says it is left out, and stands in
for all of its demand. The model's rows come first too, then those of `exact` that need a row of
their own, and then one for each side rule, in the order of their multipliers.
"""

import math
from typing import Any

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, indices, where
from mincover_solver.formulation.duals import Multipliers
from mincover_solver.formulation.model import UNLIMITED, Model, total
from mincover_solver.mip.problem import Programme
from mincover_solver.mip.sparse import Entries
from mincover_solver.model.snapshot import BUDGET, FIRST_GROUP, MAX_SETS, MIN_COVERAGE
from mincover_solver.sparse.matrix import renumbering


def programme_of(model: Model, offset: float = 0.0) -> Programme:
    """It allows every choice that `evaluate` does, and at the very limits a few more."""
    matrix, demand = model.matrix, model.demand.astype(np.float64)
    n, m = matrix.column_count, matrix.row_count
    columns, rows = np.arange(n, dtype=np.uint32), matrix.column_rows
    holders = columns.repeat(np.diff(matrix.column_start))
    optional, capped = where(model.penalty < math.inf), _capped_rows(model)
    left_out, side = n + np.arange(len(optional)), m + len(capped)

    blocks: list[tuple[Any, ...]] = [(rows, holders, 1), (optional, left_out, demand[optional])]
    upper = demand.copy() if model.exact else np.full(m, math.inf)
    if len(capped):
        upper[capped] = math.inf
        cap_of = renumbering(capped, m)[rows]
        blocks.append((m + cap_of[cap_of < m], holders[cap_of < m], 1))

    side_lower = np.append(np.full(FIRST_GROUP, -math.inf), model.group_min)
    side_upper = np.append(np.full(FIRST_GROUP, math.inf), model.group_max)
    side_upper[side_upper == UNLIMITED] = math.inf
    if model.budget < math.inf:
        side_upper[BUDGET] = math.nextafter(model.budget, math.inf)
        blocks.append((side + BUDGET, columns[model.expense > 0], model.expense[model.expense > 0]))
    if model.max_sets < UNLIMITED:
        side_upper[MAX_SETS] = model.max_sets
        blocks.append((side + MAX_SETS, columns, 1))
    if model.min_value > 0:
        whole, value = total(model.value), model.value[optional]
        side_upper[MIN_COVERAGE] = whole - model.min_value + 4 * math.ulp(whole)
        blocks.append((side + MIN_COVERAGE, left_out[value > 0], value[value > 0]))
    grouped = where(model.group >= 0)
    blocks.append((side + FIRST_GROUP + model.group[grouped], grouped, 1))

    row, column, entry = zip(*(np.broadcast_arrays(*block) for block in blocks), strict=True)
    return Programme(
        np.append(matrix.cost, model.penalty[optional]),
        Entries(_joined(row), _joined(column), np.concatenate(entry, dtype=np.float64)),
        np.concatenate((demand, np.full(len(capped), -math.inf), side_lower)),
        np.concatenate((upper, demand[capped], side_upper)),
        np.arange(n + len(optional)) >= n,
        offset,
    )


def choice_of(model: Model, solution: BoolArray) -> IndexArray:
    return where(solution[: model.matrix.column_count])


def multipliers_of(model: Model, duals: Float64Array) -> Multipliers:
    """From one for each row of the programme."""
    capped = _capped_rows(model)
    rows, of_caps, side = np.split(
        duals.copy(), [len(model.demand), len(model.demand) + len(capped)]
    )
    rows[capped] += of_caps
    side[:FIRST_GROUP] *= -1
    return Multipliers(rows, side)


def _capped_rows(model: Model) -> IndexArray:
    """A row that is left out may be served in part, so one equation cannot say `exact` of it."""
    return where((model.penalty < math.inf) & (model.demand > 1) & model.exact)


def _joined(parts: tuple[np.ndarray, ...]) -> IndexArray:
    return indices(np.concatenate(parts, dtype=np.uint32, casting="unsafe"))

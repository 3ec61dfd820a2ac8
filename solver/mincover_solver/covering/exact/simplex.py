"""A small dual simplex with an explicit inverse, for the many short solves of strong branching.

It only steers: its duals are priced before they prune. Variable j < n is column j, between its
bounds. Variable n + i is row i's surplus, whose column is minus the unit vector.
"""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    Float64Table,
    IndexArray,
    Int64Array,
    Scalars,
)
from mincover_solver.compiled.jit import inline, kernel
from mincover_solver.sparse.matrix import Matrix, columns_of, rows_of

_ZERO, _FEASIBLE, _LEAST_PIVOT, _TIE = 1e-11, 1e-8, 1e-7, 1e-12


class Tally(Scalars):
    objective: float
    pivots: int  # since the inverse was rebuilt
    work: int


class Basis(NamedTuple):
    inverse: Float64Table
    norm: Float64Array  # per row of the inverse, squared: the steepest-edge weight
    basic: Int64Array  # per row of the inverse: its variable
    is_basic: BoolArray
    value: Float64Array
    reduced_cost: Float64Array  # a surplus's is its row's multiplier


class Lp(NamedTuple):
    matrix: Matrix
    lower: Float64Array
    upper: Float64Array
    basis: Basis
    touched: BoolArray  # rows of the inverse that have changed since they were saved
    pivot_row: Float64Array
    pivot_column: Float64Array
    support: IndexArray
    tally: Tally


def surplus_basis(matrix: Matrix) -> Basis:
    m, n = matrix.row_count, matrix.column_count
    is_basic = np.arange(n + m) >= n
    return Basis(-np.eye(m), np.ones(m), n + np.arange(m), is_basic, *np.zeros((2, n + m)))


def new_lp(matrix: Matrix) -> Lp:
    m, n = matrix.row_count, matrix.column_count
    upper = np.append(np.ones(n), np.full(m, math.inf))
    scratch = np.zeros(n + m), np.zeros(m), np.zeros(m, np.uint32)
    return Lp(
        matrix,
        np.zeros(n + m),
        upper,
        surplus_basis(matrix),
        np.ones(m, np.bool_),
        *scratch,
        Tally(),
    )


@kernel
def _find_pivot_column(lp: Lp, variable: int) -> None:
    n, inverse = len(lp.matrix.cost), lp.basis.inverse
    for place in range(len(inverse)):
        entry = 0.0
        if variable >= n:
            entry = -inverse[place, variable - n]
        else:
            for row in rows_of(lp.matrix, variable):
                entry += inverse[place, row]
        lp.pivot_column[place] = entry
    lp.tally.work += 15 * len(inverse)


@kernel
def _exchange(lp: Lp, leaving: int, variable: int) -> None:
    """Put `variable`, whose pivot column is at hand, in the basis at the place `leaving`."""
    basis, size, pivot = lp.basis, 0, lp.pivot_column[leaving]
    line = basis.inverse[leaving]
    basis.norm[leaving] = 0.0
    for row in range(len(line)):
        line[row] = line[row] / pivot if abs(line[row]) > _ZERO else 0.0
        basis.norm[leaving] += line[row] ** 2
        lp.support[size] = row
        size += line[row] != 0
    for place in range(len(line)):
        factor = lp.pivot_column[place]
        if place != leaving and abs(factor) > _ZERO:
            other, overlap = basis.inverse[place], 0.0
            for row in lp.support[:size]:
                overlap += other[row] * line[row]
                other[row] -= factor * line[row]
            norm = basis.norm[place] + factor * (factor * basis.norm[leaving] - 2 * overlap)
            basis.norm[place], lp.touched[place] = max(norm, 1e-4), True
            lp.tally.work += size
    basis.is_basic[basis.basic[leaving]], basis.is_basic[variable] = False, True
    basis.basic[leaving], lp.touched[leaving] = variable, True
    lp.tally.pivots += 1


@kernel
def _pivot_in(lp: Lp, wanted: BoolArray) -> None:
    n = len(lp.matrix.cost)
    for column in range(n):
        if wanted[column]:
            _find_pivot_column(lp, column)
            leaving, largest = -1, _LEAST_PIVOT
            for place, variable in enumerate(lp.basis.basic):
                if not wanted[variable] and abs(lp.pivot_column[place]) > largest:
                    leaving, largest = place, abs(lp.pivot_column[place])
            if leaving >= 0:
                _exchange(lp, leaving, column)


def rebuild_inverse(lp: Lp) -> None:
    """Rounding errors pile up with each pivot."""
    wanted = lp.basis.is_basic.copy()
    for part, fresh in zip(lp.basis, surplus_basis(lp.matrix), strict=True):
        part[...] = fresh
    _pivot_in(lp, wanted)
    lp.touched[:] = True
    lp.tally.pivots = 0


@kernel
def follow_bounds(lp: Lp) -> None:
    """Compute the duals and values afresh, with each free column at the bound that suits it."""
    matrix, basis, n = lp.matrix, lp.basis, len(lp.matrix.cost)
    multipliers, demand = basis.reduced_cost[n:], lp.pivot_column
    multipliers[:], demand[:] = 0.0, 1.0
    for place, variable in enumerate(basis.basic):
        if variable < n:
            for row in range(len(demand)):
                multipliers[row] += matrix.cost[variable] * basis.inverse[place, row]
    basis.value[:] = 0.0
    for column in range(n):
        reduced = matrix.cost[column]
        for row in rows_of(matrix, column):
            reduced -= multipliers[row]
        basis.reduced_cost[column] = reduced
        if not basis.is_basic[column]:
            basis.value[column] = lp.upper[column] if reduced < -_FEASIBLE else lp.lower[column]
            for row in rows_of(matrix, column):
                demand[row] -= basis.value[column]
    for place, variable in enumerate(basis.basic):
        value = 0.0
        for row in range(len(demand)):
            value += basis.inverse[place, row] * demand[row]
        basis.value[variable] = value
    lp.tally.objective = 0.0
    for column in range(n):
        lp.tally.objective += matrix.cost[column] * basis.value[column]
    lp.tally.work += len(demand) ** 2 + 3 * len(matrix.column_rows)


@inline
def _choose_leaving(lp: Lp) -> tuple[int, float]:
    """The place whose value is furthest out of bounds, and by how much: negative if below."""
    leaving, excess, best = -1, 0.0, 0.0
    for place, variable in enumerate(lp.basis.basic):
        value = lp.basis.value[variable]
        out = value - min(max(value, lp.lower[variable]), lp.upper[variable])
        if abs(out) > _FEASIBLE and out * out > best * lp.basis.norm[place]:
            leaving, excess, best = place, out, out * out / lp.basis.norm[place]
    return leaving, excess


@inline
def _choose_entering(lp: Lp, leaving: int, sign: float) -> tuple[int, float]:
    """The ratio test. Writes the pivot row, times `sign`."""
    basis, n = lp.basis, len(lp.matrix.cost)
    lp.pivot_row[:] = 0.0
    for row, entry in enumerate(basis.inverse[leaving]):
        if abs(entry) > _ZERO:
            lp.pivot_row[n + row] = -sign * entry
            for column in columns_of(lp.matrix, row):
                lp.pivot_row[column] += sign * entry
            lp.tally.work += 10 + len(columns_of(lp.matrix, row))
    entering, least, largest = -1, math.inf, 0.0
    for variable, entry in enumerate(lp.pivot_row):
        if abs(entry) < _LEAST_PIVOT or basis.is_basic[variable]:
            continue
        if basis.value[variable] == (lp.upper[variable] if entry > 0 else lp.lower[variable]):
            continue
        ratio = max(basis.reduced_cost[variable] / entry, 0.0)
        if ratio < least - _TIE or (ratio <= least + _TIE and abs(entry) > largest):
            entering, least, largest = variable, ratio, abs(entry)
    return entering, least


@kernel
def iterate(lp: Lp, limit: float, iterations: int) -> bool:
    """Returns whether it has ended: at the optimum, or with the objective above `limit`."""
    basis, tally = lp.basis, lp.tally
    for _ in range(iterations):
        leaving, excess = _choose_leaving(lp)
        if leaving < 0 or tally.objective > limit:
            return True
        entering, ratio = _choose_entering(lp, leaving, 1.0 if excess > 0 else -1.0)
        if entering < 0:
            tally.objective = math.inf
            return True
        for variable, entry in enumerate(lp.pivot_row):
            basis.reduced_cost[variable] -= ratio * entry
        tally.objective += ratio * abs(excess)
        _find_pivot_column(lp, entering)
        move, left = excess / lp.pivot_column[leaving], basis.basic[leaving]
        for place, variable in enumerate(basis.basic):
            basis.value[variable] -= move * lp.pivot_column[place]
        basis.value[entering] += move
        basis.value[left] = lp.upper[left] if excess > 0 else lp.lower[left]
        _exchange(lp, leaving, entering)
        tally.work += 3 * len(lp.pivot_row) + 10 * len(basis.basic)
    return False


def copy_basis(lp: Lp, source: Basis, target: Basis) -> None:
    """Save or restore. Of the inverse, only the rows touched since the last copy differ."""
    rows = np.flatnonzero(lp.touched)
    target.inverse[rows] = source.inverse[rows]
    for part, saved in zip(target[1:], source[1:], strict=True):
        part[:] = saved
    lp.touched[:] = False
    lp.tally.work += 20_000 + len(rows) * len(lp.touched)

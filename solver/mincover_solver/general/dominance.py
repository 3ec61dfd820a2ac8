"""Kernels that find the rows and columns which a general model can do without.

Each goes on from `scan.line` until its work passes a budget, and checks for itself where its rule
holds. Lines are ascending, and a signature has a bit for each entry, to rule most pairs out.
"""

import math

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    IndexArray,
    Scalars,
    UInt64Array,
)
from mincover_solver.compiled.jit import inline, kernel
from mincover_solver.formulation.model import Model
from mincover_solver.formulation.side_rows import SideRows
from mincover_solver.sparse.matrix import columns_of, rows_of

_BITS = 64


class Scan(Scalars):
    line: int
    work: int
    removed: int


@kernel
def sign_lines(start: IndexArray, entries: IndexArray, signature: UInt64Array) -> None:
    for line in range(len(signature)):
        for k in range(start[line], start[line + 1]):
            signature[line] |= np.uint64(1) << np.uint64(entries[k] % _BITS)


@inline
def _shortest(start: IndexArray, lines: IndexArray) -> int:
    best = lines[0]
    for line in lines:
        if start[line + 1] - start[line] < start[best + 1] - start[best]:
            best = line
    return int(best)


@inline
def _is_within(subset: IndexArray, superset: IndexArray, scan: Scan) -> bool:
    found = 0
    for entry in superset:
        scan.work += 2
        if found == len(subset) or entry > subset[found]:
            break
        found += entry == subset[found]
    return found == len(subset)


@inline
def _uses_no_more(side: SideRows, column: int, other: int) -> bool:
    """Under any maximum."""
    at, end = side.column_start[other], side.column_start[other + 1]
    for k in range(side.column_start[column], side.column_start[column + 1]):
        row = side.column_rows[k]
        while at < end and side.column_rows[at] < row:
            at += np.uint32(1)
        theirs = side.amounts[at] if at < end and side.column_rows[at] == row else 0.0
        if side.amounts[k] > theirs and side.most[row] < math.inf:
            return False
    return True


@kernel
def remove_dominated_columns(
    model: Model, signature: UInt64Array, alive: BoolArray, scan: Scan, budget: int
) -> None:
    """A column yields to one that holds its rows, and is no worse by any cost or limit."""
    matrix = model.matrix
    while scan.line < len(alive) and scan.work < budget:
        column, scan.line = scan.line, scan.line + 1
        rows = rows_of(matrix, column)
        scan.work += 10 + 2 * len(rows)
        # Both might be wanted, by a higher demand, a minimum or a cost that pays.
        may_yield = matrix.cost[column] >= 0
        for row in rows_of(model.side, column):
            may_yield &= model.side.least[row] == 0
        for row in rows:
            may_yield &= model.demand[row] == 1
        if not (may_yield and alive[column] and len(rows)):
            continue
        for other in columns_of(matrix, _shortest(matrix.row_start, rows)):
            scan.work += 2
            if signature[column] & ~signature[other] or other == column or not alive[other]:
                continue
            scan.work += 6
            size = len(rows_of(matrix, other))
            if (
                (size == len(rows) or (size > len(rows) and not model.exact))
                and matrix.cost[other] <= matrix.cost[column]
                and model.expense[other] <= model.expense[column]
                and _uses_no_more(model.side, other, column)
                and _is_within(rows, rows_of(matrix, other), scan)
            ):
                alive[column] = False
                scan.removed += 1
                break


@kernel
def merge_rows(
    model: Model,
    signature: UInt64Array,
    twins_only: bool,
    is_merged: BoolArray,
    alive: BoolArray,
    scan: Scan,
    budget: int,
) -> None:
    """A row takes over the penalty and value of each row that is covered just when it is.

    That is its twin, or, if it is needed, a row that holds it and demands no more. Under `exact`
    that row's other columns go. Writes the model's penalty and value, is_merged and alive.
    """
    matrix = model.matrix
    penalty: Float64Array = model.penalty
    while scan.line < len(is_merged) and scan.work < budget:
        row, scan.line = scan.line, scan.line + 1
        columns = columns_of(matrix, row)
        scan.work += 10 + len(columns)
        if is_merged[row]:
            continue
        may_dominate = penalty[row] == math.inf and not twins_only
        for other in rows_of(matrix, _shortest(matrix.column_start, columns)):
            scan.work += 2
            if signature[row] & ~signature[other] or other == row or is_merged[other]:
                continue
            others, spare = columns_of(matrix, other), model.demand[row] - model.demand[other]
            is_twin = spare == 0 and len(others) == len(columns)
            is_implied = may_dominate and (spare == 0 or (spare > 0 and not model.exact))
            if (is_twin or is_implied) and _is_within(columns, others, scan):
                is_merged[other] = True
                penalty[row] += penalty[other]
                model.value[row] += model.value[other]
                scan.removed += 1
                found = 0
                for column in others:
                    if found < len(columns) and column == columns[found]:
                        found += 1
                    elif model.exact:
                        alive[column] = False

"""The reductions of Umetani and Yagiura 2007, section 5, and dominance by a single set."""

import math
from typing import NamedTuple

from mincover_solver.compiled.arrays import Float64Array, IndexArray, Scalars
from mincover_solver.compiled.jit import inline, kernel, routine
from mincover_solver.covering.presolve.removal import (
    MatrixAxis,
    entries_of,
    mark,
    marked_count,
    remove,
    sign,
)

# The search for supersets can be quadratic, so it lives on what it earns.
_CREDIT_PER_REMOVED_NONZERO = 200


class Switches(Scalars):
    forced_sets: bool
    dominated_elements: bool
    dominated_sets: bool


class RuleCounts(Scalars):
    forced_sets: int
    dominated_elements: int
    dominated_sets: int


class Forced(NamedTuple):
    """The columns that had to be taken, each with the row that said so."""

    columns: IndexArray
    rows: IndexArray


@inline
def _pop(major: MatrixAxis) -> int:
    major.tally.pending -= 1
    index: int = major.stack[major.tally.pending]
    major.stacked[index] = False
    major.tally.work += 4
    return index


@routine
def _remove_by_inclusion(
    major: MatrixAxis, minor: MatrixAxis, index: int, cost: Float64Array, is_column: bool
) -> int:
    """A row makes its supersets redundant. A column yields to a superset that is no dearer."""
    shortest, removed = -1, 0
    for other in entries_of(major, index):
        if minor.alive[other] and (shortest < 0 or minor.size[other] < minor.size[shortest]):
            shortest = other
    sign(major, minor, index)
    mark(major, minor, index, True)
    signature, size = major.signature[index], major.size[index]
    work = 4 * len(entries_of(major, index))
    for candidate in entries_of(minor, shortest):
        work += 1
        if signature & ~major.signature[candidate] or not major.alive[candidate]:
            continue
        work += 4
        if candidate == index or major.size[candidate] < size:
            continue
        if is_column and cost[candidate] > cost[index]:
            continue
        work += len(entries_of(major, candidate))
        if marked_count(major, minor, candidate) == size:
            loser = index if is_column else candidate
            major.tally.credit += _CREDIT_PER_REMOVED_NONZERO * (major.size[loser] + 1)
            remove(major, minor, loser)
            removed += 1
            if is_column:
                break
    mark(major, minor, index, False)
    major.tally.work += work
    major.tally.credit -= work
    return removed


@routine
def _force(rows: MatrixAxis, columns: MatrixAxis, row: int) -> int:
    """Take the row's only column. Returns it."""
    only = 0
    for column in entries_of(rows, row):
        if columns.alive[column]:
            only = column
    for covered in entries_of(columns, only):
        if rows.alive[covered]:
            remove(rows, columns, covered)
    remove(columns, rows, only)
    return only


@kernel
def propagate(
    rows: MatrixAxis,
    columns: MatrixAxis,
    cost: Float64Array,
    switches: Switches,
    forced: Forced,
    removed: RuleCounts,
    budget: int,
) -> None:
    """Rules 2 and 3 and set dominance, until the stacks are empty or the budget ends."""
    limit = rows.tally.work + columns.tally.work + budget
    while rows.tally.work + columns.tally.work < limit:
        if rows.tally.pending:
            row = _pop(rows)
            if rows.alive[row] and rows.size[row] == 1 and switches.forced_sets:
                forced.rows[removed.forced_sets] = row
                forced.columns[removed.forced_sets] = _force(rows, columns, row)
                removed.forced_sets += 1
            elif rows.alive[row] and switches.dominated_elements and rows.tally.credit > 0:
                removed.dominated_elements += _remove_by_inclusion(rows, columns, row, cost, False)
        elif columns.tally.pending:
            column = _pop(columns)
            if columns.alive[column] and columns.size[column] == 0:
                remove(columns, rows, column)
            elif columns.alive[column] and switches.dominated_sets and columns.tally.credit > 0:
                removed.dominated_sets += _remove_by_inclusion(columns, rows, column, cost, True)
        else:
            return


@kernel
def remove_expensive(
    rows: MatrixAxis, columns: MatrixAxis, cost: Float64Array, least: Float64Array, ties: bool
) -> None:
    """Rule 4': a column dearer than its rows' cheapest columns together. With `ties`, 4' (ii)."""
    least[:] = math.inf
    for column in range(len(cost)):
        if columns.alive[column]:
            for row in entries_of(columns, column):
                least[row] = min(least[row], cost[column])
    for column in range(len(cost)):
        if not columns.alive[column] or (ties and columns.size[column] < 2):
            continue
        total = dearest = 0.0
        for row in entries_of(columns, column):
            if rows.alive[row]:
                total += least[row]
                dearest = max(dearest, least[row])
        # A tiny cost can vanish in the total, so make sure that no row relies on this column.
        if cost[column] > dearest and (cost[column] > total or (ties and cost[column] == total)):
            remove(columns, rows, column)

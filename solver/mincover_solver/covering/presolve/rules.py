"""The reductions of Umetani and Yagiura 2007, section 5, and dominance by a single set."""

import math
from typing import NamedTuple

from mincover_solver.compiled.arrays import Float64Array, IndexArray, Scalars
from mincover_solver.compiled.jit import inline, kernel, routine
from mincover_solver.covering.presolve.lines import (
    Lines,
    entries_of,
    mark,
    marked_count,
    sign,
    strike,
)

# The search for supersets can be quadratic, so it lives on what it earns.
_CREDIT_PER_STRUCK_NONZERO = 200


class Switches(Scalars):
    forced_sets: bool
    dominated_elements: bool
    dominated_sets: bool


class Struck(Scalars):
    forced_sets: int
    dominated_elements: int
    dominated_sets: int


class Forced(NamedTuple):
    """The columns that had to be taken, each with the row that said so."""

    columns: IndexArray
    rows: IndexArray


@inline
def _pop(lines: Lines) -> int:
    lines.tally.pending -= 1
    line: int = lines.stack[lines.tally.pending]
    lines.stacked[line] = False
    lines.tally.work += 4
    return line


@routine
def _strike_by_inclusion(
    lines: Lines, crossing: Lines, line: int, cost: Float64Array, is_column: bool
) -> int:
    """A row makes its supersets redundant. A column yields to a superset that is no dearer."""
    shortest, struck = -1, 0
    for other in entries_of(lines, line):
        if crossing.alive[other] and (
            shortest < 0 or crossing.size[other] < crossing.size[shortest]
        ):
            shortest = other
    sign(lines, crossing, line)
    mark(lines, crossing, line, True)
    signature, size = lines.signature[line], lines.size[line]
    work = 4 * len(entries_of(lines, line))
    for candidate in entries_of(crossing, shortest):
        work += 1
        if signature & ~lines.signature[candidate] or not lines.alive[candidate]:
            continue
        work += 4
        if candidate == line or lines.size[candidate] < size:
            continue
        if is_column and cost[candidate] > cost[line]:
            continue
        work += len(entries_of(lines, candidate))
        if marked_count(lines, crossing, candidate) == size:
            loser = line if is_column else candidate
            lines.tally.credit += _CREDIT_PER_STRUCK_NONZERO * (lines.size[loser] + 1)
            strike(lines, crossing, loser)
            struck += 1
            if is_column:
                break
    mark(lines, crossing, line, False)
    lines.tally.work += work
    lines.tally.credit -= work
    return struck


@routine
def _force(rows: Lines, columns: Lines, row: int) -> int:
    """Take the row's only column. Returns it."""
    only = 0
    for column in entries_of(rows, row):
        if columns.alive[column]:
            only = column
    for covered in entries_of(columns, only):
        if rows.alive[covered]:
            strike(rows, columns, covered)
    strike(columns, rows, only)
    return only


@kernel
def propagate(
    rows: Lines,
    columns: Lines,
    cost: Float64Array,
    switches: Switches,
    forced: Forced,
    struck: Struck,
    budget: int,
) -> None:
    """Rules 2 and 3 and set dominance, on stacked lines, until none is left or the budget ends."""
    limit = rows.tally.work + columns.tally.work + budget
    while rows.tally.work + columns.tally.work < limit:
        if rows.tally.pending:
            row = _pop(rows)
            if rows.alive[row] and rows.size[row] == 1 and switches.forced_sets:
                forced.rows[struck.forced_sets] = row
                forced.columns[struck.forced_sets] = _force(rows, columns, row)
                struck.forced_sets += 1
            elif rows.alive[row] and switches.dominated_elements and rows.tally.credit > 0:
                struck.dominated_elements += _strike_by_inclusion(rows, columns, row, cost, False)
        elif columns.tally.pending:
            column = _pop(columns)
            if columns.alive[column] and columns.size[column] == 0:
                strike(columns, rows, column)
            elif columns.alive[column] and switches.dominated_sets and columns.tally.credit > 0:
                struck.dominated_sets += _strike_by_inclusion(columns, rows, column, cost, True)
        else:
            return


@kernel
def strike_expensive(
    rows: Lines, columns: Lines, cost: Float64Array, least: Float64Array, ties: bool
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
            strike(columns, rows, column)

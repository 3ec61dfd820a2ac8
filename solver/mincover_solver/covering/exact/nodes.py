"""The open nodes of a depth-first search, each with its own compacted matrix, on a stack."""

from typing import Any, NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import (
    Float64Array,
    IndexArray,
    Int64Array,
    Int64Table,
)
from mincover_solver.compiled.jit import inline, routine
from mincover_solver.sparse.matrix import Matrix

# Where a node's parts begin in the stack's arrays. They end where the next node's begin.
COLUMN, ENTRY, ROW, TAKEN = range(4)
_MOST_ENTRIES = 8_000_000  # entries of each array; only the pages that get used take memory


class Stack(NamedTuple):
    cost: Float64Array
    start: IndexArray  # one longer than the node's columns; relative to its first entry
    column_to_root: IndexArray
    rows: IndexArray
    multipliers: Float64Array
    taken: IndexArray  # the columns fixed to 1 on the way down, by their numbers at the root
    offsets: Int64Table


def new_stack(matrix: Matrix) -> Stack:
    def capacity(size: int) -> int:
        return (
            max(3 * size, min(matrix.row_count * size, _MOST_ENTRIES)) + 2 * matrix.row_count + 10
        )

    columns, depths = capacity(matrix.column_count), matrix.row_count + 3
    return Stack(
        np.empty(columns),
        np.empty(columns, np.uint32),
        np.empty(columns, np.uint32),
        np.empty(capacity(matrix.nonzero_count), np.uint32),
        np.empty(capacity(matrix.row_count)),
        np.empty(matrix.column_count, np.uint32),
        np.zeros((depths, 4), np.int64),
    )


def doubled(stack: Stack) -> Stack:
    names = "cost", "start", "column_to_root", "rows", "multipliers"
    return stack._replace(**{name: np.tile(getattr(stack, name), 2) for name in names})


def copied_stack(stack: Stack, depth: int) -> Stack:
    """The nodes down to `depth`. The rest is not touched, and so takes no memory."""
    used = zip(stack._fields, (COLUMN, COLUMN, COLUMN, ENTRY, ROW, TAKEN), strict=False)
    copies: dict[str, Any] = {"offsets": stack.offsets.copy()}
    for name, part in used:
        source, end = getattr(stack, name), stack.offsets[depth + 1, part]
        copies[name] = np.empty_like(source)
        copies[name][:end] = source[:end]
    return Stack(**copies)


def place_root(stack: Stack, matrix: Matrix, multipliers: Float64Array) -> None:
    rows, columns = matrix.row_count, matrix.column_count
    stack.cost[:columns] = matrix.cost
    stack.start[: columns + 1] = matrix.column_start
    stack.column_to_root[:columns] = np.arange(columns)
    stack.rows[: matrix.nonzero_count] = matrix.column_rows
    stack.multipliers[:rows] = multipliers
    stack.offsets[1, :TAKEN] = columns + 1, matrix.nonzero_count, rows


@inline
def can_hold_child(stack: Stack, depth: int) -> bool:
    first, end = stack.offsets[depth], stack.offsets[depth + 1]
    return bool(
        (2 * end[COLUMN] - first[COLUMN] < len(stack.cost))
        & (2 * end[ENTRY] - first[ENTRY] < len(stack.rows))
        & (2 * end[ROW] - first[ROW] < len(stack.multipliers))
    )


@routine
def compact(stack: Stack, depth: int, to: int, renumbered: Int64Array) -> None:
    """Copy a node to depth `to`, which is its own or the next.

    It loses the rows whose `renumbered` is negative, and the columns that are then empty or whose
    cost is infinite.
    """
    offsets = stack.offsets
    first_column, first_entry = offsets[depth, COLUMN], offsets[depth, ENTRY]
    multipliers = stack.multipliers[offsets[depth, ROW] : offsets[depth + 1, ROW]]
    columns = offsets[depth + 1, COLUMN] - first_column - 1
    row_count = 0
    for row in range(len(multipliers)):
        if renumbered[row] >= 0:
            renumbered[row] = row_count
            stack.multipliers[offsets[to, ROW] + row_count] = multipliers[row]
            row_count += 1
    rows, new_rows = stack.rows[first_entry:], stack.rows[offsets[to, ENTRY] :]
    place, size = offsets[to, COLUMN], 0
    for column in range(first_column, first_column + columns):
        if stack.cost[column] == np.inf:
            continue
        before = size
        for k in range(stack.start[column], stack.start[column + 1]):
            row = renumbered[rows[k]]
            new_rows[np.uint32(size)] = row
            size += row >= 0
        if size > before:
            stack.cost[place], stack.start[place] = stack.cost[column], before
            stack.column_to_root[place] = stack.column_to_root[column]
            place += 1
    stack.start[place] = size
    offsets[to + 1, COLUMN] = place + 1
    offsets[to + 1, ENTRY] = offsets[to, ENTRY] + size
    offsets[to + 1, ROW] = offsets[to, ROW] + row_count

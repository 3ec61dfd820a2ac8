"""A 0/1 programme, and what is left of it when columns are fixed or rows are dropped or added."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, where
from mincover_solver.mip.sparse import Entries, Lines, lines_of
from mincover_solver.sparse.matrix import renumbering
from mincover_solver.sparse.tolerances import EPSILON

# Below 1e-308 an error is no longer a share of the result. This is more than all such errors.
UNDERFLOW = 1e-305
_EXACT_SUMS = 2.0**50  # whole numbers add without error up to here


@dataclass(frozen=True)
class Programme:
    """The least `offset + cost . x` over x of 0 or 1, with each row's activity within its bounds.

    No entry is zero or repeated. A row's bound may be infinite.
    """

    cost: Float64Array
    entries: Entries
    row_lower: Float64Array
    row_upper: Float64Array
    is_auxiliary: BoolArray  # per column: it follows from the others, so they are branched on first
    offset: float = 0.0

    @property
    def column_count(self) -> int:
        return len(self.cost)

    @property
    def row_count(self) -> int:
        return len(self.row_lower)

    @property
    def nonzero_count(self) -> int:
        return len(self.entries.value)

    @cached_property
    def columns(self) -> Lines:
        row, column, value = self.entries
        return lines_of(column, row, value, self.column_count)

    @cached_property
    def rows(self) -> Lines:
        return lines_of(*self.entries, self.row_count)

    @cached_property
    def row_sums(self) -> "RowSums":
        return _row_sums(self.entries.row, self.entries.value, self.row_count)

    def cost_of(self, solution: BoolArray) -> float:
        return math.fsum([self.offset, *self.cost[solution].tolist()])

    def with_rows(self, entries: Entries, lower: Float64Array, upper: Float64Array) -> "Programme":
        """With more rows after its own. `entries` number them from 0."""
        moved = entries._replace(row=entries.row + np.uint32(self.row_count))
        return replace(
            self,
            entries=Entries._make(np.append(self.entries[k], moved[k]) for k in range(len(moved))),
            row_lower=np.append(self.row_lower, lower),
            row_upper=np.append(self.row_upper, upper),
        )


class RowSums(NamedTuple):
    least: Float64Array  # activity
    most: Float64Array
    length: Float64Array
    allowance: Float64Array  # the most that a running sum can be off by: 0 for whole numbers

    @property
    def has_only_ones(self) -> BoolArray:
        is_whole: BoolArray = self.allowance == 0
        return is_whole & np.equal(self.most, self.length) & np.equal(self.least, 0)


def _row_sums(row: IndexArray, value: Float64Array, count: int) -> RowSums:
    length = np.bincount(row, minlength=count).astype(np.float64)
    odd = value != 1
    row, value = row[odd], value[odd]
    least = np.bincount(row, np.minimum(value, 0), count).astype(np.float64)
    most = (
        length - np.bincount(row, minlength=count) + np.bincount(row, np.maximum(value, 0), count)
    )
    size = most - least
    is_whole = (np.bincount(row, value != np.rint(value), count) == 0) & (size < _EXACT_SUMS)
    allowance = 4 * EPSILON * (length + 2) * size + UNDERFLOW
    return RowSums(least, most, length, np.where(is_whole, 0.0, allowance))


@dataclass(frozen=True)
class Part:
    """A programme that is left of a whole one. Its offset and bounds err on the safe side."""

    programme: Programme
    column_to_whole: IndexArray
    row_to_whole: IndexArray  # rows that were added follow the whole's
    taken: BoolArray  # per column of the whole

    @classmethod
    def whole(cls, programme: Programme) -> "Part":
        n, m = programme.column_count, programme.row_count
        numbers = np.arange(max(n, m), dtype=np.uint32)
        return cls(programme, numbers[:n], numbers[:m], np.zeros(n, np.bool_))

    def lift(self, solution: BoolArray) -> BoolArray:
        lifted = self.taken.copy()
        lifted[self.column_to_whole] = solution
        return lifted

    def with_fixed(self, free: BoolArray, taken: BoolArray) -> "Part":
        """The columns that are neither free nor taken are 0."""
        programme, columns = self.programme, where(free)
        row, column, value = programme.entries
        is_taken, is_kept = taken[column], free[column]
        sums = _row_sums(row[is_taken], value[is_taken], programme.row_count)
        used, costs = sums.least + sums.most, programme.cost[taken]
        offset = math.fsum([programme.offset, *costs.tolist()])
        left = Programme(
            programme.cost[columns],
            Entries(row[is_kept], renumbering(columns, len(free))[column[is_kept]], value[is_kept]),
            _less(programme.row_lower, used, -sums.allowance),
            _less(programme.row_upper, used, sums.allowance),
            programme.is_auxiliary[columns],
            offset - EPSILON * abs(offset) if len(costs) else offset,
        )
        return Part(left, self.column_to_whole[columns], self.row_to_whole, self.lift(taken))

    def with_only_rows(self, kept: BoolArray) -> "Part":
        if kept.all():
            return self
        programme, rows = self.programme, where(kept)
        row, column, value = programme.entries
        is_kept = kept[row]
        entries = Entries(
            renumbering(rows, len(kept))[row[is_kept]], column[is_kept], value[is_kept]
        )
        bounds = programme.row_lower[rows], programme.row_upper[rows]
        left = Programme(programme.cost, entries, *bounds, programme.is_auxiliary, programme.offset)
        return replace(self, programme=left, row_to_whole=self.row_to_whole[rows])


def _less(bound: Float64Array, used: Float64Array, allowance: Float64Array) -> Float64Array:
    """`bound - used`, moved the way of `allowance`'s sign by all that it may be off."""
    left = bound - used + allowance
    is_exact = (allowance == 0) & (bound == np.rint(bound)) & (abs(bound) < _EXACT_SUMS)
    outwards = np.copysign(math.inf, allowance)
    return np.where(is_exact | np.isinf(bound), left, np.nextafter(left, outwards))

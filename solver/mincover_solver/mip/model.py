"""A 0/1 MIP, and what is left of it when columns are fixed or rows are dropped or added."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, where
from mincover_solver.mip.sparse import Entries, SparseRows, rows_from
from mincover_solver.sparse.matrix import renumbering
from mincover_solver.sparse.tolerances import EPSILON

# Below 1e-308 an error is no longer a share of the result. This is more than all such errors.
UNDERFLOW = 1e-305
_EXACT_SUMS = 2.0**50  # whole numbers add without error up to here


@dataclass(frozen=True)
class Mip:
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
    def columns(self) -> SparseRows:
        row, column, value = self.entries
        return rows_from(column, row, value, self.column_count)

    @cached_property
    def rows(self) -> SparseRows:
        return rows_from(*self.entries, self.row_count)

    @cached_property
    def row_sums(self) -> "RowSums":
        return _row_sums(self.entries.row, self.entries.value, self.row_count)

    def cost_of(self, solution: BoolArray) -> float:
        return math.fsum([self.offset, *self.cost[solution].tolist()])

    def with_rows(self, entries: Entries, lower: Float64Array, upper: Float64Array) -> "Mip":
        """With more rows after its own. `entries` number them from 0."""
        moved = entries._replace(row=entries.row + np.uint32(self.row_count))
        return replace(
            self,
            entries=Entries._make(np.append(self.entries[k], moved[k]) for k in range(len(moved))),
            row_lower=np.append(self.row_lower, lower),
            row_upper=np.append(self.row_upper, upper),
        )


class LpSolution(NamedTuple):
    values: Float64Array  # per column
    multipliers: Float64Array  # per row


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
class SubMip:
    """What is left of an original MIP. Its offset and bounds err on the safe side."""

    mip: Mip
    column_to_original: IndexArray
    row_to_original: IndexArray  # rows that were added follow the original's
    taken: BoolArray  # per column of the original

    @classmethod
    def of(cls, mip: Mip) -> "SubMip":
        n, m = mip.column_count, mip.row_count
        numbers = np.arange(max(n, m), dtype=np.uint32)
        return cls(mip, numbers[:n], numbers[:m], np.zeros(n, np.bool_))

    def lift(self, solution: BoolArray) -> BoolArray:
        lifted = self.taken.copy()
        lifted[self.column_to_original] = solution
        return lifted

    def with_fixed(self, free: BoolArray, taken: BoolArray) -> "SubMip":
        """The columns that are neither free nor taken are 0."""
        mip, columns = self.mip, where(free)
        row, column, value = mip.entries
        is_taken, is_kept = taken[column], free[column]
        sums = _row_sums(row[is_taken], value[is_taken], mip.row_count)
        used, costs = sums.least + sums.most, mip.cost[taken]
        offset = math.fsum([mip.offset, *costs.tolist()])
        left = Mip(
            mip.cost[columns],
            Entries(row[is_kept], renumbering(columns, len(free))[column[is_kept]], value[is_kept]),
            _less(mip.row_lower, used, -sums.allowance),
            _less(mip.row_upper, used, sums.allowance),
            mip.is_auxiliary[columns],
            offset - EPSILON * abs(offset) if len(costs) else offset,
        )
        return SubMip(
            left, self.column_to_original[columns], self.row_to_original, self.lift(taken)
        )

    def with_rows(self, entries: Entries, lower: Float64Array, numbers: IndexArray) -> "SubMip":
        """Each new row is at least its bound. Its number must be above those of the others."""
        mip = self.mip.with_rows(entries, lower, np.full(len(lower), math.inf))
        return replace(self, mip=mip, row_to_original=np.append(self.row_to_original, numbers))

    def with_only_rows(self, kept: BoolArray) -> "SubMip":
        if kept.all():
            return self
        mip, rows = self.mip, where(kept)
        row, column, value = mip.entries
        is_kept = kept[row]
        entries = Entries(
            renumbering(rows, len(kept))[row[is_kept]], column[is_kept], value[is_kept]
        )
        bounds = mip.row_lower[rows], mip.row_upper[rows]
        left = Mip(mip.cost, entries, *bounds, mip.is_auxiliary, mip.offset)
        return replace(self, mip=left, row_to_original=self.row_to_original[rows])


def _less(bound: Float64Array, used: Float64Array, allowance: Float64Array) -> Float64Array:
    """`bound - used`, moved the way of `allowance`'s sign by all that it may be off."""
    left = bound - used + allowance
    is_exact = (allowance == 0) & (bound == np.rint(bound)) & (abs(bound) < _EXACT_SUMS)
    outwards = np.copysign(math.inf, allowance)
    return np.where(is_exact | np.isinf(bound), left, np.nextafter(left, outwards))

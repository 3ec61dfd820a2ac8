"""The table of side rows: a budget, a count, a share and each limit are all rows of it."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, indices
from mincover_solver.compiled.jit import inline, kernel
from mincover_solver.model.membership import owners_of, starts_of
from mincover_solver.sparse.matrix import entries_of
from mincover_solver.sparse.sums import lost_in


class SideRows(NamedTuple):
    """In each row, the chosen columns' amounts must add up to between `least` and `most`.

    A row keeps its place in every residual, also once it is off. The limits hold their tolerance
    already, so compare with them as they are.
    """

    column_start: IndexArray
    column_rows: IndexArray  # ascending in each column
    amounts: Float64Array  # positive
    least: Float64Array  # 0 when off
    most: Float64Array  # infinite when off

    @property
    def is_on(self) -> BoolArray:
        return np.logical_or(self.least > 0, self.most < math.inf)

    @property
    def usual_amounts(self) -> Float64Array:
        """Each row's mean, or 1."""
        sums, sizes = (
            np.bincount(self.column_rows, a, len(self.least)) for a in (self.amounts, None)
        )
        return np.where(sizes > 0, sums / sizes.clip(1), 1.0)

    def in_units(self, units: Float64Array) -> "SideRows":
        amounts = self.amounts / units[self.column_rows]
        return self._replace(amounts=amounts, least=self.least / units, most=self.most / units)

    def loads(self, columns: IndexArray) -> Float64Array:
        loads, lost = np.zeros((2, len(self.least)))
        _add_loads(self, columns, loads, lost)
        return np.add(loads, lost)

    def columns_with(self, is_marked: BoolArray) -> IndexArray:
        """The column of each marked entry."""
        return indices(np.searchsorted(self.column_start, np.flatnonzero(is_marked), "right") - 1)

    def cut(self, columns: IndexArray) -> "SideRows":
        """On these columns alone, and without the entries of the rows that are off."""
        if not len(self.amounts):
            return self._replace(column_start=self.column_start[: len(columns) + 1])
        places, entries = entries_of(self.column_start, columns)
        is_kept = self.is_on[self.column_rows[entries]]
        start, entries = (
            starts_of(np.bincount(places[is_kept], None, len(columns))),
            entries[is_kept],
        )
        return SideRows(start, self.column_rows[entries], self.amounts[entries], *self[3:])

    def of_rows(self, rows: IndexArray) -> "SideRows":
        """These ascending rows alone, numbered from 0."""
        is_kept = np.isin(self.column_rows, rows)
        start = indices(np.append(0, is_kept.cumsum())[self.column_start])
        numbers = indices(np.searchsorted(rows, self.column_rows[is_kept]))
        return SideRows(start, numbers, self.amounts[is_kept], self.least[rows], self.most[rows])

    def with_row(self, row: int, amounts: Float64Array, most: float) -> "SideRows":
        """With an amount for each column in that row, and a maximum of `most` or less."""
        others = self.column_rows != row
        old = self.column_rows[others], owners_of(self.column_start)[others], self.amounts[others]
        new = row, np.arange(len(amounts)), amounts
        lowered = np.where(np.arange(len(self.most)) == row, self.most.clip(max=most), self.most)
        return side_rows([old, new], len(amounts), self.least, lowered)


def joined(blocks: Sequence[tuple[Any, Any, Any]]) -> tuple[IndexArray, IndexArray, Float64Array]:
    """The entries that are not 0, from blocks of rows, columns and values, which broadcast."""
    row, column, value = map(
        np.concatenate, zip(*(np.broadcast_arrays(*b) for b in blocks), strict=True)
    )
    is_kept = value != 0
    return indices(row[is_kept]), indices(column[is_kept]), value[is_kept].astype(np.float64)


def side_rows(
    blocks: Sequence[tuple[Any, Any, Any]],
    column_count: int,
    least: Float64Array,
    most: Float64Array,
) -> SideRows:
    row, column, amount = joined(blocks)
    order, sizes = np.lexsort((row, column)), np.bincount(column, None, column_count)
    return SideRows(starts_of(sizes), row[order], amount[order], least, most)


@inline
def add_load(side: SideRows, column: int, times: float, loads: Float64Array) -> None:
    for k in range(side.column_start[column], side.column_start[column + 1]):
        loads[side.column_rows[k]] += times * side.amounts[k]


@kernel
def _add_loads(
    side: SideRows, columns: IndexArray, loads: Float64Array, lost: Float64Array
) -> None:
    for column in columns:
        for k in range(side.column_start[column], side.column_start[column + 1]):
            lost[side.column_rows[k]] += lost_in(loads[side.column_rows[k]], side.amounts[k])
            loads[side.column_rows[k]] += side.amounts[k]

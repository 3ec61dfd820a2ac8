"""What is left of the whole model when variables are fixed, and what multipliers prove there.

All of it is exact, so VeriPB's own sums come out the same.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, indices, where
from mincover_solver.mip.model import Mip
from mincover_solver.mip.sparse import Entries
from mincover_solver.proofs.model import Inequality, Integers
from mincover_solver.sparse.matrix import renumbering

_ROOM = 2.0**61  # for sums in int64


class Combination(NamedTuple):
    """A sum of rows, and of `weight` times the constraint that the cutoff holds."""

    rows: IndexArray  # of the whole model
    multipliers: Integers  # negative only for an equation
    weight: int
    reduced_cost: Integers  # per column of the subproblem
    slack: int  # below 0 if the node has no solution. A larger reduced cost fixes its column


@dataclass(frozen=True, eq=False)
class ExactSubproblem:
    cost: Integers
    offset: int  # the cost of `taken`
    row: IndexArray  # per entry, ascending
    column: IndexArray
    value: Integers
    degree: Integers
    is_equation: BoolArray
    row_to_model: IndexArray
    column_to_model: IndexArray
    taken: IndexArray  # the model's variables that are fixed at 1

    @classmethod
    def of(cls, cost: Integers, rows: list[Inequality]) -> "ExactSubproblem":
        row = indices(np.repeat(np.arange(len(rows)), [len(each.variables) for each in rows]))
        value = _narrowed(np.concatenate([row[:0].astype(int), *(r.coefficients for r in rows)]))
        # A degree far out of reach says no more than one just out of it.
        reach = _sums(row, abs(value), len(rows)).astype(object) + 1
        degree = np.array([each.degree for each in rows], object).clip(-reach, reach)
        return cls(
            _narrowed(cost),
            0,
            row,
            np.concatenate([row[:0], *(each.variables for each in rows)]),
            value,
            degree.astype(value.dtype),
            np.array([each.is_equation for each in rows], np.bool_),
            indices(np.arange(len(rows))),
            indices(np.arange(len(cost))),
            row[:0],
        )

    @cached_property
    def mip(self) -> Mip:
        """In floats, for the simplex."""
        lower = self.degree.astype(np.float64)
        return Mip(
            self.cost.astype(np.float64),
            Entries(self.row, self.column, self.value.astype(np.float64)),
            lower,
            np.where(self.is_equation, lower, math.inf),
            np.zeros(len(self.cost), np.bool_),
        )

    @cached_property
    def row_sizes(self) -> Float64Array:
        """No sum of a row's coefficients and its degree is larger."""
        sums = self.mip.row_sums
        sizes: Float64Array = sums.most - sums.least + abs(self.mip.row_lower)
        return sizes

    def with_fixed(
        self, free: BoolArray, taken: BoolArray
    ) -> tuple["ExactSubproblem", IndexArray, IndexArray]:
        """Less the rows that then always hold. Also gives the columns and the rows that stay."""
        is_taken, is_free, count = taken[self.column], free[self.column], len(self.degree)
        degree = self.degree - _sums(self.row[is_taken], self.value[is_taken], count)
        row, column, value = self.row[is_free], self.column[is_free], self.value[is_free]
        least, most = _activities(row, value, count)
        is_needed = (least < degree) | (self.is_equation & (most > degree))
        columns, rows, is_kept = where(free), where(is_needed), is_needed[row]
        left = ExactSubproblem(
            self.cost[columns],
            self.offset + int(self.cost[taken].sum()),
            renumbering(rows, count)[row[is_kept]],
            renumbering(columns, len(free))[column[is_kept]],
            value[is_kept],
            degree[rows],
            self.is_equation[rows],
            self.row_to_model[rows],
            self.column_to_model[columns],
            np.append(self.taken, self.column_to_model[taken]),
        )
        return left, columns, rows

    @cached_property
    def broken_rows(self) -> IndexArray:
        """The model's rows that cannot hold, whatever is chosen."""
        least, most = _activities(self.row, self.value, len(self.degree))
        is_broken = (most < self.degree) | (self.is_equation & (least > self.degree))
        return self.row_to_model[is_broken]

    def is_refuted(self, cutoff: int) -> bool:
        """Whether one row alone cannot hold, or the cutoff alone."""
        least = self.offset + int(self.cost[self.cost < 0].sum())
        return len(self.broken_rows) > 0 or least > cutoff

    def allows(self, solution: BoolArray, cutoff: int) -> bool:
        return not self.with_fixed(np.zeros_like(solution), solution)[0].is_refuted(cutoff)

    def combined(
        self, duals: Float64Array, weight: int, free: BoolArray, taken: BoolArray, cutoff: int
    ) -> Combination:
        """The duals are rounded to whole numbers, so they come already times the weight."""
        duals = np.where(self.is_equation | (duals > 0), np.rint(duals), 0.0)
        size = abs(duals) @ self.row_sizes + weight * (abs(self.mip.cost).sum() + 1)
        if size < _ROOM and self.cost.dtype == self.value.dtype == np.int64:
            multipliers, cost = duals.astype(np.int64), self.cost
        else:
            multipliers = np.array([int(dual) for dual in duals.tolist()], object)
            cost = self.cost.astype(object)
        loads = _sums(self.column, multipliers[self.row] * self.value, len(cost))
        reduced_cost = weight * cost - loads
        bound = int((multipliers * self.degree).sum())
        bound += int(reduced_cost[taken | (free & (reduced_cost < 0))].sum())
        rows, slack = where(duals != 0), weight * (cutoff - self.offset) - bound
        return Combination(self.row_to_model[rows], multipliers[rows], weight, reduced_cost, slack)


def _narrowed(numbers: Integers) -> Integers:
    return numbers.astype(np.int64) if abs(numbers).sum() < _ROOM else numbers


def _sums(places: IndexArray, terms: Integers, count: int) -> Integers:
    sums = np.zeros(count, terms.dtype)
    np.add.at(sums, places, terms)
    return sums


def _activities(row: IndexArray, value: Integers, count: int) -> tuple[Integers, Integers]:
    """The least and the most of each row."""
    is_negative = value < 0
    least = _sums(row[is_negative], value[is_negative], count)
    return least, _sums(row, value, count) - least

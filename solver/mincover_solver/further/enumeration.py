"""Every cover within a cutoff, by splitting the covers around each one found.

A cover of the sets a, b, c leaves those without a, those with a but not b, those with a and b but
not c, and those that hold all three and more. Each such branch is solved as a question of its own.
Only its bound and its best cover are used, so presolve and cutoffs may discard ties there.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, Int32Array
from mincover_solver.formulation.model import Model
from mincover_solver.formulation.residual import Infeasible, residual
from mincover_solver.further.fixing import Branch
from mincover_solver.further.inquiry import Board
from mincover_solver.further.scores import is_proved
from mincover_solver.sparse.matrix import entries_of
from mincover_solver.sparse.residual import NO_COLUMNS
from mincover_solver.sparse.tolerances import SUMMING_ERROR


class _Family(NamedTuple):
    """Branches that are made one at a time. The least goes first."""

    failures: int  # of sub-solves that ended with neither a cover nor a proof
    score: float  # of the cover that they surround
    serial: int
    bound: float
    branches: Iterator[Branch]


class Enumeration:
    """`cutoff` never rises. Sets that are `popular` are likely to be in every cover."""

    def __init__(self, board: Board, cutoff: Callable[[], float], popularity: Int32Array) -> None:
        assert board.best
        self._board, self._cutoff, self._popularity = board, cutoff, popularity
        self._original = board.original
        self._families: list[_Family] = []
        self._serials = itertools.count()
        sets, root = board.best.sets, Branch(self._original.required, NO_COLUMNS, NO_COLUMNS)
        self._push(0, board.best.score, -math.inf, self._around(root, sets))

    def advance(self) -> bool:
        """Solve one branch. Whether none is left."""
        families = self._families
        while families:
            family = families[0]
            bound = max(family.bound, self._board.bound)
            if bound <= self._cutoff() and (branch := next(family.branches, None)):
                self._solve(branch, bound, family)
                return False
            heapq.heappop(families)
        return True

    def _solve(self, branch: Branch, known: float, family: _Family) -> None:
        def is_enough(score: float, bound: float) -> bool:
            return bound > self._cutoff() or is_proved(score, known)

        found = self._board.solve_branch(branch, self._cutoff(), family.failures, is_enough)
        bound, cutoff = max(found.bound, known), self._cutoff()
        if bound > cutoff:
            return
        if found.sets is not None and found.score <= cutoff:
            self._push(0, found.score, bound, self._around(branch, found.sets))
        else:
            self._push(family.failures + 1, family.score, bound, iter([branch]))

    def _push(self, failures: int, score: float, bound: float, branches: Iterator[Branch]) -> None:
        family = _Family(failures, score, next(self._serials), bound, branches)
        heapq.heappush(self._families, family)

    def _around(self, branch: Branch, sets: IndexArray) -> Iterator[Branch]:
        """Branches that hold each cover of this one once, but for the cover `sets`."""
        taken, barred = branch.taken, branch.barred
        free = np.setdiff1d(sets, taken, assume_unique=True)
        has_waste = self._wastes_a_set(sets)
        while len(free):
            if has_waste and self._wastes_a_set(taken):
                return
            # A set that all covers need is then tried once, and not again in each later branch.
            place = int(np.argmax(self._popularity[free]))
            yield Branch(taken, np.append(barred, free[place]), sets)
            taken, free = np.append(taken, free[place]), np.delete(free, place)
        for addition in () if has_waste else self._additions(sets, barred):
            yield Branch(np.append(sets, addition), barred, sets)
            barred = np.append(barred, addition)

    def _wastes_a_set(self, sets: IndexArray) -> bool:
        """Whether one of them is useless in every cover that holds them all."""
        model = self._original.model
        worth = np.where((model.value > 0) & (model.min_value > 0), math.inf, model.penalty)
        side, spare = model.side, model.side.loads(sets) * (1 - SUMMING_ERROR) - model.side.least
        is_needed = (side.amounts > spare[side.column_rows]) & (side.least > 0)[side.column_rows]
        free = np.setdiff1d(sets, np.append(self._original.required, side.columns_with(is_needed)))
        worth = _worth_of(model, free, worth, model.surplus(sets))
        return bool((worth <= model.matrix.cost[free]).any())

    def _additions(self, sets: IndexArray, barred: IndexArray) -> IndexArray:
        """The cover obeys the rules, so a further set is useless unless it can pay for itself."""
        kept = self._original.is_allowed.copy()
        kept[barred] = False
        try:
            rest = residual(self._original.model, sets, kept)
        except Infeasible:  # by rounding, at a very limit
            return NO_COLUMNS
        matrix = rest.model.matrix
        every = np.arange(matrix.column_count, dtype=np.uint32)
        worth = _worth_of(rest.model, every, rest.model.penalty, -rest.model.need)
        additions: IndexArray = rest.column_to_parent[worth > matrix.cost]
        return additions


def _worth_of(
    model: Model, columns: IndexArray, of_row: Float64Array, surplus: Float64Array
) -> Float64Array:
    """Of each column's rows, but for those that can spare it."""
    places, entries = entries_of(model.matrix.column_start, columns)
    rows = model.matrix.column_rows[entries]
    worth = np.where(surplus[rows] < model.amounts_at(entries), of_row[rows], 0.0)
    return np.bincount(places, worth, len(columns)).astype(float)

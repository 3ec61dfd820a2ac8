"""Every plan within a cutoff, by splitting the choices around each one found.

A choice of the sets a, b, c leaves those without a, those with a but not b, those with a and b but
not c, and those that hold all three and more. Each such branch is solved as a question of its own.
Only its bound and its best choice are used, so presolve and cutoffs may discard ties there.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, Int32Array
from mincover_solver.formulation.model import group_counts
from mincover_solver.formulation.residual import NO_COLUMNS, Infeasible, residual
from mincover_solver.further.inquiry import Board
from mincover_solver.further.parts import EMPTY, Effort, solve_part
from mincover_solver.further.question import is_proved
from mincover_solver.further.regions import entries_of
from mincover_solver.further.tuning import ProofTuning
from mincover_solver.sparse.matrix import cover_counts


class _Branch(NamedTuple):
    taken: IndexArray
    barred: IndexArray
    start: IndexArray  # the choice that it was split from


class _Family(NamedTuple):
    """Branches that are made one at a time. The least goes first."""

    failures: int  # of sub-solves that ended with neither a choice nor a proof
    score: float  # of the choice that they surround
    serial: int
    bound: float
    branches: Iterator[_Branch]


class Enumeration:
    """`cutoff` never rises. Sets that are `popular` are likely to be in every plan."""

    def __init__(self, board: Board, cutoff: Callable[[], float], popularity: Int32Array) -> None:
        assert board.best
        self._board, self._cutoff, self._popularity = board, cutoff, popularity
        self._whole = board.question.whole
        self._families: list[_Family] = []
        self._serials = itertools.count()
        sets, root = board.best.sets, _Branch(self._whole.required, NO_COLUMNS, NO_COLUMNS)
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

    def _solve(self, branch: _Branch, known: float, family: _Family) -> None:
        board, cutoff = self._board, self._cutoff
        effort = Effort(
            board.first_proof_work * ProofTuning.growth ** min(family.failures, 20),
            lambda score, bound: bound > cutoff() or is_proved(score, known),
            board.offer,
        )
        part = board.prices.part(branch.taken, branch.barred, cutoff(), branch.start)
        found = EMPTY if part is None else solve_part(board.question, part, effort, board.run)
        bound = max(found.bound, known)
        if found.sets is not None:
            board.offer(found.sets)
        if bound > cutoff():
            return
        if found.sets is not None and found.score <= cutoff():
            self._push(0, found.score, bound, self._around(branch, found.sets))
        else:
            self._push(family.failures + 1, family.score, bound, iter([branch]))

    def _push(self, failures: int, score: float, bound: float, branches: Iterator[_Branch]) -> None:
        family = _Family(failures, score, next(self._serials), bound, branches)
        heapq.heappush(self._families, family)

    def _around(self, branch: _Branch, sets: IndexArray) -> Iterator[_Branch]:
        """Branches that hold each plan of this one once, but for the choice `sets`."""
        taken, barred = branch.taken, branch.barred
        free = np.setdiff1d(sets, taken, assume_unique=True)
        has_waste = self._wastes_a_set(sets)
        while len(free):
            if has_waste and self._wastes_a_set(taken):
                return
            # A set that all plans need is then tried once, and not again in each later branch.
            place = int(np.argmax(self._popularity[free]))
            yield _Branch(taken, np.append(barred, free[place]), sets)
            taken, free = np.append(taken, free[place]), np.delete(free, place)
        for addition in () if has_waste else self._additions(sets, barred):
            yield _Branch(np.append(sets, addition), barred, sets)
            barred = np.append(barred, addition)

    def _wastes_a_set(self, sets: IndexArray) -> bool:
        """Whether one of them is useless in every choice that holds them all."""
        model = self._whole.model
        worth = np.where((model.value > 0) & (model.min_value > 0), math.inf, model.penalty)
        worth[cover_counts(model.matrix, sets) > model.demand] = 0.0
        is_spare = np.append(group_counts(model, sets) > model.group_min, True)
        free = np.setdiff1d(sets, self._whole.required, assume_unique=True)
        places, rows = entries_of(model.matrix, free)
        is_idle = np.bincount(places, worth[rows], len(free)) <= model.matrix.cost[free]
        return bool((is_idle & is_spare[model.group[free]]).any())

    def _additions(self, sets: IndexArray, barred: IndexArray) -> IndexArray:
        """The choice obeys the rules, so a further set is useless unless it can pay for itself."""
        kept = self._whole.is_allowed.copy()
        kept[barred] = False
        try:
            rest = residual(self._whole.model, sets, kept)
        except Infeasible:  # by rounding, at a very limit
            return NO_COLUMNS
        matrix = rest.model.matrix
        places, rows = entries_of(matrix, np.arange(matrix.column_count, dtype=np.uint32))
        worth = np.bincount(places, rest.model.penalty[rows], matrix.column_count)
        additions: IndexArray = rest.column_to_parent[worth > matrix.cost]
        return additions

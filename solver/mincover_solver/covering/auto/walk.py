"""The cover that refinement works on."""

import math
import threading
from collections import deque

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, where
from mincover_solver.core.team import Team
from mincover_solver.covering.auto.parameters import WalkParameters
from mincover_solver.covering.heuristics.merging import merge_covers
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.sparse.core import best_per_row
from mincover_solver.sparse.covers import cost_of, minimal_cover
from mincover_solver.sparse.matrix import Matrix, Submatrix, submatrix


class Walk:
    """It moves across ties, takes a kick uphill when stuck, and rejoins each new best cover."""

    _cover: IndexArray
    _cost: float

    def __init__(self, team: Team[CoveringProblem]) -> None:
        self._team, self._lock = team, threading.Lock()
        self._threshold, self.tuning = math.inf, team.run.parameters[WalkParameters]
        # By kind of refinement, so that each thread gains from what the others learn.
        self.region_sizes: dict[str, float] = {}
        self._ends: deque[IndexArray] = deque(maxlen=self.tuning.ends_kept)  # where it got stuck
        self._return_to_best()

    def current(self) -> tuple[IndexArray, Submatrix, Matrix]:
        """The cover, the pool of columns, and the few of them that join up a region."""
        team = self._team
        with self._lock:
            if team.problem.upper_bound < self._best_cost:
                self._return_to_best()
            _, bound, reduced_cost, _ = team.duals
            if (threshold := self._best_cost - bound) < self.tuning.shrunk * self._threshold:
                self._choose_pool(reduced_cost, threshold)
            return self._cover, self._pool, self._links

    def note_try(self, share_of_cover: float) -> None:
        self._fruitless_sweeps += share_of_cover

    def is_due_a_kick(self) -> bool:
        """True once the walk is stuck. It then returns to the best cover, to be moved off it."""
        with self._lock:
            stuck = self._fruitless_sweeps > self.tuning.sweeps_before_kick
            if stuck:
                self._ends.append(self._cover)
                self._return_to_best()
            return stuck

    def disputed(self, cover: IndexArray) -> BoolArray | None:
        """For most kicks, the places in `cover` that an earlier end of the walk did without.

        What two good covers agree on is likely right, and a better one mixes the rest.
        """
        rng = self._team.run.rng
        if len(self._ends) < self.tuning.least_ends or rng.random() > self.tuning.crossover:
            return None
        places = ~np.isin(cover, self._ends[int(rng.integers(len(self._ends)))])
        return places if places.any() else None

    def move(self, old: IndexArray, new: IndexArray) -> IndexArray:
        """Returns a cover to offer, which is no dearer than the best."""
        matrix = self._team.problem.matrix
        with self._lock:
            if old is not self._cover:  # another thread has moved it meanwhile
                new = merge_covers(matrix, self._cover, new)
            self._cover = cover = minimal_cover(matrix, new)
            if (cost := cost_of(matrix, cover)) < self._cost:
                self._fruitless_sweeps = 0.0
            self._cost = cost
        return (
            merge_covers(matrix, self._team.problem.best_cover, cover)
            if cost > self._best_cost
            else cover
        )

    def _choose_pool(self, reduced_cost: Float64Array, threshold: float) -> None:
        matrix, run = self._team.problem.matrix, self._team.run
        columns = where(best_per_row(matrix, reduced_cost, self.tuning.pool_per_row))
        run.check()
        best, reduced_cost = submatrix(matrix, columns=columns).matrix, reduced_cost[columns]
        links = best_per_row(best, reduced_cost, self.tuning.links_per_row)
        self._pool = submatrix(matrix, columns=columns[links | (reduced_cost <= threshold)])
        self._links = submatrix(best, columns=where(links)).matrix
        self._threshold = threshold
        run.spend(20 * matrix.nonzero_count)

    def _return_to_best(self) -> None:
        self._cost = self._best_cost = self._team.problem.upper_bound
        self._cover, self._fruitless_sweeps = self._team.problem.best_cover, 0.0

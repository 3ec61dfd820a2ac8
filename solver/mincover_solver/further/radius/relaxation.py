"""Covering only some of the elements, and adding those that a cover misses (Chen and Chen 2009).

A radius at which these few cannot be covered is too small for all of them.
"""

import math
from dataclasses import replace

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, indices, where
from mincover_solver.core.parameters import tuned
from mincover_solver.core.run import Run
from mincover_solver.formats.distances import Nearest, NearPairs
from mincover_solver.formulation.original import Original
from mincover_solver.further.radius.parameters import RadiusParameters
from mincover_solver.further.radius.question import RadiusQuestion
from mincover_solver.model.membership import starts_of
from mincover_solver.sparse.matrix import matrix_from_columns, renumbering


class ElementSubset:
    """It holds the pairs of its own elements, up to a little past the last radius."""

    parameters = tuned(RadiusParameters)

    def __init__(
        self, question: RadiusQuestion, rows: IndexArray, run: Run, sets: IndexArray | None = None
    ) -> None:
        """Given `sets`, no other set holds anything, and so it proves no bound."""
        self._question, self.run, self.sets = question, run, sets
        self.rows = rows  # in the order in which they were added
        self._reach = -math.inf
        self._pairs = NearPairs(indices([]), indices([]), np.zeros(0))  # by place in `rows`

    def at(self, radius: float, original: Original) -> Original:
        """The covering problem of these elements."""
        spare = self.parameters.spare_reach
        if radius > self._reach:
            self._reach = min(radius * spare, self._question.ceiling)
            self._pairs = self._fetched(0)
        elif radius * spare**2 < self._reach:
            self._reach = radius * spare
            self._pairs = self._pairs.keep(self._pairs.distances <= self._reach)
        model, rows, (sets, places, distances) = original.model, self.rows, self._pairs
        is_kept = distances <= radius
        start = starts_of(np.bincount(places[is_kept], minlength=len(rows)))
        turned = matrix_from_columns(
            np.zeros(len(rows)), start, sets[is_kept], model.matrix.column_count
        )
        matrix = matrix_from_columns(model.matrix.cost, *turned[3:], len(rows))
        self.run.spend(15 * len(distances))
        model = model._replace(
            matrix=matrix,
            demand=model.demand[rows],
            penalty=model.penalty[rows],
            value=model.value[rows],
        )
        return replace(original, model=model, is_uncoverable=np.zeros(len(rows), np.bool_))

    def next_above(self, radius: float) -> float:
        """After `at`. Up to here, the problem stays the same."""
        distances = self._pairs.distances
        beyond = math.nextafter(self._reach, math.inf)
        return float(distances.min(initial=beyond, where=distances > radius))

    def add_missed(self, met: Nearest, radius: float) -> bool:
        """The farthest from each set, and a few at random. False if no new one is missed."""
        is_missed = self._question.is_needed & (
            (met.distances > radius) | (met.distances == math.inf)
        )
        is_missed[self.rows] = False
        missed = where(is_missed)
        if not len(missed):
            return False
        missed = missed[np.argsort(-met.distances[missed], kind="stable")]
        farthest = missed[np.unique(met.ranks[missed], return_index=True)[1]]
        count = max(self.parameters.least_new_elements - len(farthest), 0)
        self.add(np.union1d(farthest, self.run.rng.choice(missed, count)))
        return True

    def add(self, rows: IndexArray) -> None:
        first, self.rows = len(self.rows), np.append(self.rows, rows)
        self._pairs = self._pairs.followed_by(self._fetched(first))

    def _fetched(self, first: int) -> NearPairs:
        question, rows = self._question, self.rows[first:]
        sets, elements, distances = question.distances.pairs(self._reach, self.sets, rows)
        places = renumbering(self.rows, len(question.is_needed))[elements]
        order = np.argsort(places, kind="stable")
        self.run.spend(2_000_000 + 150 * len(order))
        return NearPairs(sets, places, distances).keep(order)

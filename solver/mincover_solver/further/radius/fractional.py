"""The LP of covering at a radius, on the elements that its solutions have left short.

Where there are millions of pairs, it gives in seconds the bound that exact solves would take
minutes to reach. It also tells which few sets are worth searching.
"""

import math
from collections.abc import Generator

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, where
from mincover_solver.core.parameters import tuned
from mincover_solver.formulation.duals import priced
from mincover_solver.formulation.original import Original
from mincover_solver.formulation.residual import Infeasible, ResidualModel
from mincover_solver.further.radius.parameters import FractionalParameters
from mincover_solver.further.radius.question import RadiusQuestion
from mincover_solver.further.radius.relaxation import ElementSubset
from mincover_solver.further.runs import JobRun, SubproblemRun
from mincover_solver.general.ascent import PdhgAscent
from mincover_solver.sparse.core import best_per_row
from mincover_solver.sparse.tolerances import OPTIMALITY


class FractionalCover:
    """It minimises what the scarce rule limits. Each solve starts where the last one ended."""

    parameters = tuned(FractionalParameters)

    def __init__(
        self, question: RadiusQuestion, original: Original, rows: IndexArray, run: JobRun
    ) -> None:
        self._question, self._original, self.run = question, original, run
        self.subset = ElementSubset(question, rows, run)
        self._priced: tuple[ResidualModel, Float64Array] | None = None  # with its reduced costs
        self.values = np.zeros(original.model.matrix.column_count)
        self._of_rows = np.zeros(0)  # multipliers
        self._of_rules = np.zeros(len(original.model.side.least))

    @property
    def used_sets(self) -> IndexArray:
        return where(self.values > self.parameters.least_value)

    def rules_out(self, radius: float) -> Generator[None, None, bool]:
        """True is a proof. It gives up once further elements seem not to raise the bound enough."""
        former = math.inf
        while (room := (yield from self._room_at(radius))) >= 0:
            if (
                room == math.inf
                or room > self.parameters.hope * (former - room)
                or not self._add_short(radius)
            ):
                return False
            former = room
        return True

    def core_at(self, radius: float, per_row: int) -> Generator[None, None, IndexArray]:
        """The sets in use, and each element's few of least reduced cost."""
        for _ in range(1 if self._priced else self.parameters.first_solves):
            yield from self._room_at(radius)
            if not self._add_short(radius):
                break
        if self._priced is None:
            return self.used_sets
        rest, reduced_cost = self._priced
        best = where(best_per_row(rest.model.matrix, reduced_cost, per_row))
        return np.union1d(self.used_sets, rest.parent_cover(best))

    def _room_at(self, radius: float) -> Generator[None, None, float]:
        """How far the bound stays below the limit."""
        try:
            rest = self.subset.at(radius, self._original).opened()
        except Infeasible:
            return -math.inf
        side, scarce = rest.model.side, self._question.scarce_row
        limit = side.most[scarce] + OPTIMALITY * self._original.model.side.most[scarce]
        if limit == math.inf or not rest.model.matrix.nonzero_count:
            return math.inf
        most = np.where(np.arange(len(side.most)) == scarce, math.inf, side.most)
        side = side._replace(most=most).cut(np.arange(len(rest.column_to_parent), dtype=np.uint32))
        model = rest.model._replace(side=side)
        of_new = np.zeros(len(self.subset.rows) - len(self._of_rows))
        start = rest.multipliers_from_parent(
            np.concatenate((self._of_rows, of_new, self._of_rules))
        )
        run = SubproblemRun(self.run, 1, polishes=False)
        ascent = PdhgAscent(model, priced(model, start), None, run)
        ascent.values = self.values[rest.column_to_parent]
        self.run.spend(20 * model.matrix.nonzero_count)
        while ascent.bound <= limit and ascent.rounds < self.parameters.most_rounds:
            yield from ascent.round()
            yield
            if ascent.has_settled(self.parameters.precision, 0.0):
                break
        self.values = rest.parent_values(ascent.values)
        multipliers = rest.parent_multipliers(ascent.multipliers)
        self._of_rows, self._of_rules = np.split(multipliers, [len(self.subset.rows)])
        duals = priced(model, ascent.multipliers)
        self._priced = rest, duals.reduced_cost
        return float(limit - duals.bound)

    def _add_short(self, radius: float) -> bool:
        """Of those nearest to each set in use, the one that lacks the most."""
        question, demand, sets = self._question, self._original.model.demand, self.used_sets
        pairs = question.distances.pairs(radius, sets)
        self.run.spend(2_000_000 + 100 * len(pairs.sets))
        held = np.bincount(pairs.elements, self.values[pairs.sets], len(demand)) / demand.clip(1)
        is_short = question.is_needed & (held < self.parameters.short_share)
        is_short[self.subset.rows] = False
        if not len(short := where(is_short)):
            return False
        near = question.distances.nearest(where(self.values > self.parameters.leading_value))
        short = short[np.lexsort((-near.distances[short], held[short].round(1)))]
        self.subset.add(short[np.unique(near.ranks[short], return_index=True)[1]])
        return True

"""The search for one smallest radius, in which a bisection and a descent take turns."""

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, where
from mincover_solver.core.parameters import tuned
from mincover_solver.core.team import Steps
from mincover_solver.further.radius.bisection import RadiusBisection
from mincover_solver.further.radius.descent import RadiusDescent
from mincover_solver.further.radius.first_cover import farthest_first
from mincover_solver.further.radius.parameters import RadiusParameters
from mincover_solver.further.radius.relaxation import ElementSubset
from mincover_solver.further.radius.standing import Standing, Standings
from mincover_solver.further.runs import JobRun


class RadiusSearch:
    parameters = tuned(RadiusParameters)

    def __init__(
        self, standings: Standings, standing: Standing, rows: IndexArray | None = None
    ) -> None:
        """`rows` are the elements that a like search has found to matter."""
        self._standings, self.standing, self.run = standings, standing, standings.run
        self._question = question = standings.question
        if rows is None:
            sets, rows = farthest_first(question, standing.original, self.run)
            standings.offer_cover(sets)
            rows = rows[question.is_needed[rows]]
        if standing.rules.model.min_value > 0:  # A share is of all the elements.
            rows = np.arange(len(question.is_needed), dtype=np.uint32)
        self.rows = rows
        self._bisection = RadiusBisection(standings, standing)
        self._descent = RadiusDescent(standings, standing)

    def take_turn(self, work: float, gap_limit: float | None) -> None:
        run, steps = self.run, self.steps()
        end = run.work + work
        while run.work < end and self.standing.is_open(gap_limit) and may_go_on(run):
            next(steps, None)

    def steps(self) -> Steps:
        """It keeps its pairs only while this runs, so the points of a curve do not add up."""
        subset = ElementSubset(self._question, self.rows, self.run)
        every = ElementSubset(self._question, where(self._question.is_needed), self.run)
        bisection, descent = (
            each.steps(subset, every) for each in (self._bisection, self._descent)
        )
        while not self.standing.is_proved:
            before = self.run.work
            if self._is_descent_due():
                self._bisection.has_descent = next(descent, False) is None
                self._descent.work += self.run.work - before
            else:
                next(bisection)
                self._bisection.work += self.run.work - before
            self.rows = subset.rows
            yield

    def _is_descent_due(self) -> bool:
        bisection, parameters, standing = self._bisection, self.parameters, self.standing
        share = parameters.share_beside_lp if bisection.has_lp_bound else parameters.descent_share
        is_behind = self._descent.work < share * bisection.work
        return bisection.has_descent and standing.has_cover and is_behind


def may_go_on(run: JobRun) -> bool:
    return not run.limit_reached() and not (run.has_stalled and run.state.cover is not None)

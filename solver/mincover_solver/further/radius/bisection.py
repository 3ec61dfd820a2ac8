"""Bisection on the radius, by exact solves and by the LP. It alone proves bounds that are hard."""

import math
from collections.abc import Generator

from mincover_solver.compiled.arrays import IndexArray
from mincover_solver.core.parameters import tuned
from mincover_solver.core.team import Steps
from mincover_solver.further.radius.fractional import FractionalCover
from mincover_solver.further.radius.parameters import RadiusParameters
from mincover_solver.further.radius.relaxation import ElementSubset
from mincover_solver.further.radius.standing import Standing, Standings
from mincover_solver.further.subproblems import Effort, Subproblem, solve_subproblem


class RadiusBisection:
    parameters = tuned(RadiusParameters)

    def __init__(self, standings: Standings, standing: Standing) -> None:
        self._standings, self._standing, self.run = standings, standing, standings.run
        self._question, self.work = standings.question, 0
        self.has_descent, self.has_lp_bound = True, False
        self._proof_work: float = self.parameters.first_proof_work

    def steps(self, subset: ElementSubset, every: ElementSubset) -> Steps:
        """Between the bound and the least radius that was too hard for the work that it had.

        With more work it tries just below the best radius first, if a proof there seems near.
        """
        standing, parameters = self._standing, self.parameters
        too_hard, is_hopeful = math.inf, False
        while True:
            if not self.has_lp_bound and self._is_dense():
                yield from self._bisect_fractional(subset.rows)
            lower, upper = standing.lower, standing.upper
            if not standing.has_cover:
                radius = standing.ceiling
            elif is_hopeful and upper - lower <= parameters.hopeful_gap * upper:
                radius = standing.cutoff
            else:
                radius = min(lower / 2 + min(too_hard, upper) / 2, standing.cutoff)
            most_pairs = min(parameters.most_pairs, self._proof_work / parameters.work_per_pair)
            is_long = self.has_descent and self._proof_work > parameters.first_proof_work
            takes_all = is_long and self._question.pair_count(radius) <= most_pairs
            is_decided = yield from self._decide(radius, every if takes_all else subset)
            too_hard = too_hard if is_decided else min(too_hard, radius)
            is_hopeful = too_hard == math.inf and standing.lower > lower
            gap, room = standing.upper - standing.lower, too_hard - standing.lower
            if not standing.has_cover or room < parameters.least_room * gap:
                self._proof_work *= parameters.proof_growth
                # Without a descent, the larger radii must be tried for their covers too.
                too_hard = standing.lower + gap * (parameters.next_room if self.has_descent else 2)
                is_hopeful = True

    def _is_dense(self) -> bool:
        standing = self._standing
        if not standing.has_cover or standing.rules.model.min_value > 0:
            return False
        middle = standing.lower / 2 + standing.upper / 2
        return self._question.pair_count(middle) > self.parameters.many_pairs

    def _bisect_fractional(self, rows: IndexArray) -> Steps:
        standing, enough = self._standing, self._standing.upper
        cover = FractionalCover(self._question, standing.original, rows, self.run)
        while enough - standing.lower > self.parameters.bound_step * standing.upper:
            radius = standing.lower / 2 + enough / 2
            if (yield from cover.rules_out(radius)):
                self._standings.offer_bound(standing, cover.subset.next_above(radius))
            else:
                enough = radius
            yield
            enough = min(enough, standing.upper)
        self.has_lp_bound = True

    def _decide(self, radius: float, subset: ElementSubset) -> Generator[None, None, bool]:
        """Whether the radius turned out to be too small, or large enough."""
        standing, start = self._standing, self._standing.sets
        effort = Effort(self._proof_work, lambda score, bound: score < math.inf)
        while not standing.has_cover or radius < standing.upper:
            original = subset.at(radius, standing.original)
            subproblem = Subproblem(original.required, original.is_allowed, start)
            outcome = solve_subproblem(original, subproblem, effort, self.run)
            if outcome.bound == math.inf:
                self._standings.offer_bound(standing, subset.next_above(radius))
                break
            has_grown = outcome.sets is not None and subset.add_missed(
                self._standings.offer_cover(outcome.sets), radius
            )
            yield
            if not has_grown:
                return standing.has_cover and standing.upper <= radius
            start = outcome.sets if outcome.sets is not None else start
        yield
        return True

"""For one limit on the sets, a bisection raises the bound while a descent lowers the radius."""

import math
from collections.abc import Generator

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, indices, where
from mincover_solver.core.parameters import tuned
from mincover_solver.core.run import WORK_PER_SLICE
from mincover_solver.core.team import Steps
from mincover_solver.covering.heuristics.greedy import greedy_cover
from mincover_solver.covering.heuristics.weighting import RowWeighting, WeightingStyle
from mincover_solver.covering.lowering import cap_if_plain
from mincover_solver.covering.presolve.rounds import presolve
from mincover_solver.formulation.residual import Infeasible
from mincover_solver.further.parameters import SubproblemParameters
from mincover_solver.further.radius.first_cover import farthest_first
from mincover_solver.further.radius.fractional import FractionalCover
from mincover_solver.further.radius.parameters import RadiusParameters
from mincover_solver.further.radius.relaxation import ElementSubset
from mincover_solver.further.radius.standing import Standing, Standings
from mincover_solver.further.runs import JobRun, SubproblemRun
from mincover_solver.further.subproblems import Effort, Subproblem, solve_subproblem
from mincover_solver.sparse.cost_step import cost_step
from mincover_solver.sparse.residual import NO_COLUMNS

_ELEMENTS_SAMPLED = 64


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
        self._proof_work: float = self.parameters.first_proof_work
        self._descent_work = self._bisection_work = 0
        self._descends, self._has_lp_bound, self._is_dense = True, False, False

    def take_turn(self, work: float, gap_limit: float | None) -> None:
        run, steps = self.run, self.steps()
        end = run.work + work
        while run.work < end and self.standing.is_open(gap_limit) and may_go_on(run):
            next(steps, None)

    def steps(self) -> Steps:
        """It keeps its pairs only while this runs, so the points of a curve do not add up."""
        subset = ElementSubset(self._question, self.rows, self.run)
        every = ElementSubset(self._question, where(self._question.is_needed), self.run)
        bisection, descent = self._bisect(subset, every), self._descend(subset, every)
        judged = None
        while not self.standing.is_proved:
            if judged != (self.standing.lower, self.standing.upper):
                judged, self._is_dense = (
                    (self.standing.lower, self.standing.upper),
                    self._has_many_pairs(),
                )
            is_bound_stuck = self._is_dense and self._has_lp_bound
            share = (
                self.parameters.dense_descent_share
                if is_bound_stuck
                else self.parameters.descent_share
            )
            before, due = self.run.work, share * self._bisection_work
            if self._descends and self.standing.has_cover and self._descent_work < due:
                self._descends = next(descent, False) is None
                self._descent_work += self.run.work - before
            else:
                next(bisection)
                self._bisection_work += self.run.work - before
            self.rows = subset.rows
            yield

    def _bisect(self, subset: ElementSubset, every: ElementSubset) -> Steps:
        """Between the bound and the least radius that was too hard for the work that it had.

        With more work it tries just below the best radius first, if a proof there seems near.
        """
        standing, parameters = self.standing, self.parameters
        too_hard, is_hopeful = math.inf, False
        while True:
            if self._is_dense and not self._has_lp_bound:
                yield from self._bisect_fractional()
            lower, upper = standing.lower, standing.upper
            if not standing.has_cover:
                radius = standing.ceiling
            elif is_hopeful and upper - lower <= parameters.hopeful_gap * upper:
                radius = standing.cutoff
            else:
                radius = min(lower / 2 + min(too_hard, upper) / 2, standing.cutoff)
            most_pairs = min(parameters.most_pairs, self._proof_work / parameters.work_per_pair)
            is_long = self._descends and self._proof_work > parameters.first_proof_work
            takes_all = is_long and self._pair_count(radius) <= most_pairs
            is_decided = yield from self._decide(radius, every if takes_all else subset)
            too_hard = too_hard if is_decided else min(too_hard, radius)
            is_hopeful = too_hard == math.inf and standing.lower > lower
            gap, room = standing.upper - standing.lower, too_hard - standing.lower
            if not standing.has_cover or room < parameters.least_room * gap:
                self._proof_work *= parameters.proof_growth
                # Without a descent, the larger radii must be tried for their covers too.
                too_hard = standing.lower + gap * (parameters.next_room if self._descends else 2)
                is_hopeful = True

    def _bisect_fractional(self) -> Steps:
        standing, question = self.standing, self._question
        cover, enough = FractionalCover(question, standing.original, self.rows, self.run), math.inf
        while (enough := min(enough, standing.upper)) * (
            1 - self.parameters.bound_step
        ) > standing.lower:
            radius = standing.lower / 2 + enough / 2
            if (yield from cover.rules_out(radius)):
                self._standings.offer_bound(standing, cover.subset.next_above(radius))
            else:
                enough = radius
            yield
        self._has_lp_bound = True

    def _has_many_pairs(self) -> bool:
        standing = self.standing
        if not standing.has_cover or standing.rules.model.min_value > 0:
            return False
        middle = standing.lower / 2 + standing.upper / 2
        return self._pair_count(middle) > self.parameters.many_pairs

    def _decide(self, radius: float, subset: ElementSubset) -> Generator[None, None, bool]:
        """Whether the radius turned out to be too small, or large enough."""
        standing, start = self.standing, self.standing.sets
        effort = Effort(self._proof_work, lambda score, bound: score < math.inf)
        while not standing.has_cover or radius < standing.upper:
            original = subset.at(radius, standing.original)
            subproblem = Subproblem(original.required, original.is_allowed, start)
            outcome = solve_subproblem(original, subproblem, effort, self.run)
            if outcome.bound == math.inf:
                self._standings.offer_bound(standing, subset.next_above(radius))
                break
            has_grown = outcome.sets is not None and self._offer(outcome.sets, radius, subset)
            yield
            if not has_grown:
                return standing.has_cover and standing.upper <= radius
            start = outcome.sets if outcome.sets is not None else start
        yield
        return True

    def _descend(self, some: ElementSubset, every: ElementSubset) -> Steps:
        """Row weighting below the best radius, with smaller steps where the large ones fail.

        It ends if the problem is not plain covering, and leaves the search to the bisection.
        """
        standing, parameters = self.standing, self.parameters
        guide = FractionalCover(self._question, standing.original, self.rows, self.run)
        level, last, failures = 0, len(parameters.steps) - 1, 0
        while True:
            gain = parameters.steps[level] * (standing.upper - standing.lower)
            radius = min(standing.upper - gain, standing.cutoff)
            subset = every if self._pair_count(radius) <= parameters.most_pairs else some
            per_row = parameters.sets_per_element[failures % len(parameters.sets_per_element)]
            if self._is_dense and (per_row or subset is some):
                core = yield from guide.core_at(radius, per_row or max(parameters.sets_per_element))
                sets_in_core = indices(np.union1d(core, standing.sets))
                subset = ElementSubset(self._question, every.rows, self.run, sets_in_core)
            patience = parameters.patience_share * self._descent_work / (1 if level == last else 4)
            patience = max(patience, parameters.least_patience)
            style = parameters.styles[failures % len(parameters.styles)]
            sets: IndexArray | None = standing.sets
            while sets is not None and standing.lower <= radius < standing.upper:
                try:
                    sets = yield from self._weigh(radius, subset, sets, style, patience)
                except _NotPlain:
                    return
                if sets is not None and not self._offer(sets, radius, subset):
                    break
                yield
            has_failed = standing.upper > radius
            level = min(level + 1, last) if has_failed else max(level - 1, 0)
            failures += has_failed
            yield

    def _weigh(
        self,
        radius: float,
        subset: ElementSubset,
        start: IndexArray,
        style: WeightingStyle,
        patience: float,
    ) -> Generator[None, None, IndexArray | None]:
        """A cover of the subset, if one is found in time."""
        standing, run = self.standing, SubproblemRun(self.run, 1, polishes=False)
        run.spend(run.parameters[SubproblemParameters].work_to_set_up)
        try:
            rest = subset.at(radius, standing.original).opened()
        except Infeasible:
            if subset.sets is None:
                self._standings.offer_bound(standing, subset.next_above(radius))
            return None
        cap = cap_if_plain(rest.model)
        if cap is None or rest.model.has_optional_rows or not rest.model.matrix.cost.all():
            raise _NotPlain
        reduction = presolve(rest.model.matrix, run.config.presolve_rules, run)
        matrix, cap, found = reduction.matrix, cap - reduction.offset, NO_COLUMNS
        if matrix.row_count:
            start = reduction.reduced.columns_from_parent(rest.columns_from_parent(start))
            start, step = greedy_cover(matrix, run, start), cost_step(matrix.cost)
            search = RowWeighting(matrix, start, step, style, run)
            end = run.work + max(patience, self.parameters.patience_per_setup * run.work)
            while not search.search(cap, WORK_PER_SLICE // 2):
                if run.work > end or not standing.lower <= radius < standing.upper:
                    return None
                yield
            found = search.best
        return rest.parent_cover(reduction.parent_cover(found)) if cap >= 0 else None

    def _offer(self, sets: IndexArray, radius: float, subset: ElementSubset) -> bool:
        """Whether the subset has grown, by elements that these sets miss."""
        return subset.add_missed(self._standings.offer_cover(sets), radius)

    def _pair_count(self, radius: float) -> float:
        """An estimate, for all the elements that must be covered."""
        needed = where(self._question.is_needed)
        sample = needed[:: len(needed) // _ELEMENTS_SAMPLED + 1]
        count = len(self._question.distances.pairs(radius, elements=sample).sets)
        return count * len(needed) / len(sample) if len(sample) else math.inf


def may_go_on(run: JobRun) -> bool:
    return not run.limit_reached() and not (run.has_stalled and run.state.cover is not None)


class _NotPlain(Exception):
    pass

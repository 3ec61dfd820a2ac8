"""Row weighting below the best radius, with smaller steps where the large ones fail."""

from collections.abc import Generator

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, indices
from mincover_solver.core.parameters import tuned
from mincover_solver.core.run import WORK_PER_SLICE
from mincover_solver.core.team import Steps
from mincover_solver.covering.heuristics.greedy import greedy_cover
from mincover_solver.covering.heuristics.weighted_cover import WeightingStyle
from mincover_solver.covering.heuristics.weighting import RowWeighting
from mincover_solver.covering.lowering import cap_if_plain
from mincover_solver.covering.presolve.rounds import presolve
from mincover_solver.formulation.residual import Infeasible
from mincover_solver.further.parameters import SubproblemParameters
from mincover_solver.further.radius.fractional import FractionalCover
from mincover_solver.further.radius.parameters import RadiusParameters
from mincover_solver.further.radius.relaxation import ElementSubset
from mincover_solver.further.radius.standing import Standing, Standings
from mincover_solver.further.runs import SubproblemRun
from mincover_solver.sparse.cost_step import cost_step
from mincover_solver.sparse.residual import NO_COLUMNS


class RadiusDescent:
    parameters = tuned(RadiusParameters)

    def __init__(self, standings: Standings, standing: Standing) -> None:
        self._standings, self._standing, self.run = standings, standing, standings.run
        self._question, self.work = standings.question, 0

    def steps(self, some: ElementSubset, every: ElementSubset) -> Steps:
        """It ends if the problem is not plain covering, and leaves the search to the bisection."""
        standing, parameters = self._standing, self.parameters
        if standing.rules.model.min_value > 0:
            return
        guide = FractionalCover(self._question, standing.original, some.rows, self.run)
        level, last, failures = 0, len(parameters.steps) - 1, 0
        while True:
            gain = parameters.steps[level] * (standing.upper - standing.lower)
            radius = min(standing.upper - gain, standing.cutoff)
            pair_count = self._question.pair_count(radius)
            subset = every if pair_count <= parameters.most_pairs else some
            per_row = parameters.sets_per_element[failures % len(parameters.sets_per_element)]
            if pair_count > parameters.many_pairs and (per_row or subset is some):
                core = yield from guide.core_at(radius, per_row or max(parameters.sets_per_element))
                sets_in_core = indices(np.union1d(core, standing.sets))
                subset = ElementSubset(self._question, every.rows, self.run, sets_in_core)
            patience = parameters.patience_share * self.work / (1 if level == last else 4)
            patience = max(patience, parameters.least_patience)
            style = parameters.styles[failures % len(parameters.styles)]
            sets: IndexArray | None = standing.sets
            while sets is not None and standing.lower <= radius < standing.upper:
                try:
                    sets = yield from self._weigh(radius, subset, sets, style, patience)
                except _NotPlain:
                    return
                if sets is not None and not subset.add_missed(
                    self._standings.offer_cover(sets), radius
                ):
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
        standing, run = self._standing, SubproblemRun(self.run, 1, polishes=False)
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


class _NotPlain(Exception):
    pass

"""The member that runs row weighting, again and again, on cores of several sizes."""

import math
from collections.abc import Sequence

from mincover_solver.compiled.arrays import where
from mincover_solver.core.parameters import tuned
from mincover_solver.core.run import WORK_PER_SLICE
from mincover_solver.core.team import SPARE, Member, Steps, Team
from mincover_solver.covering.auto.parameters import WeightingParameters
from mincover_solver.covering.heuristics.greedy import greedy_cover
from mincover_solver.covering.heuristics.merging import merge_covers
from mincover_solver.covering.heuristics.weighted_cover import WeightingStyle
from mincover_solver.covering.heuristics.weighting import RowWeighting
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.sparse.core import best_per_row
from mincover_solver.sparse.matrix import Submatrix, submatrix


class Weighting(Member[CoveringProblem]):
    name = "row weighting"
    tuning = tuned(WeightingParameters)

    def __init__(self, team: Team[CoveringProblem], first_episode: int) -> None:
        super().__init__(team)
        self._first_episode = first_episode
        matrix = team.problem.matrix
        self._needs_core = matrix.nonzero_count > self.tuning.columns_per_row[0] * matrix.row_count

    def share(self) -> float:
        if self.problem.solved:
            return 0
        if self._needs_core and not self.team.has_duals:
            return SPARE
        by_gap = min(
            self.tuning.least_share + self.tuning.share_per_gap * self.team.gap,
            self.tuning.most_share,
        )
        is_unguided = self.problem.has_similar_costs and self.team.gap > self.tuning.unguided_gap
        leads = self.problem.is_narrow or is_unguided
        return (self.tuning.leading_share if leads else by_gap) + self.earned_share

    def work_in_slices(self) -> Steps:
        episode = self._first_episode
        while True:
            counts = self.team.has_duals or not self._needs_core
            styles, large = self._styles(), self.problem.has_large_cover
            style = styles[episode % len(styles)]
            is_patient = not large and style in self.tuning.patient_styles
            core = self._core(episode, is_patient)
            patience = self._patience(episode, core, is_patient)
            yield from self._episode(core, style, patience, is_fresh=is_patient)
            episode += counts

    def _patience(self, episode: int, core: Submatrix, is_patient: bool) -> float:
        patience, most_growths = self.tuning.first_patience, self.tuning.most_growths
        if self.problem.has_large_cover:
            patience += self.tuning.patience_per_nonzero * core.matrix.nonzero_count
        elif self.problem.has_similar_costs:
            patience *= self.tuning.patient_factor if is_patient else 1
            most_growths = self.tuning.most_growths_if_patient
        return patience * self.tuning.patience_growth ** min(episode, most_growths)

    def _styles(self) -> Sequence[WeightingStyle]:
        large = self.problem.has_large_cover
        styles = self.tuning.large_styles if large else self.tuning.styles
        if self.problem.has_similar_costs and not large:
            return (*styles, *self.tuning.patient_styles)
        if self.problem.has_similar_costs:
            matrix = self.problem.matrix
            is_dense = (
                matrix.nonzero_count > self.tuning.rows_per_dense_column * matrix.column_count
            )
            return self.tuning.dense_large_styles if is_dense else styles
        return [style._replace(swaps_jointly=False) for style in styles]

    def _core(self, episode: int, is_patient: bool) -> Submatrix:
        matrix = self.problem.matrix
        if not self._needs_core:
            return submatrix(matrix)
        per_row = self.tuning.columns_per_row[episode % len(self.tuning.columns_per_row)]
        if is_patient:
            per_row = self.tuning.patient_per_row
        elif self.problem.has_similar_costs and self.team.gap > self.tuning.wide_gap:
            per_row *= self.tuning.wide_core
        kept = best_per_row(
            matrix, self.team.duals.reduced_cost, per_row, self.team.fixing_threshold
        )
        kept |= self.team.duals.reduced_cost <= self.tuning.tied * matrix.cost
        kept[self.problem.best_cover] = True
        self.run.spend(4 * matrix.nonzero_count)
        return submatrix(matrix, columns=where(kept))

    def _episode(
        self, core: Submatrix, style: WeightingStyle, patience: float, is_fresh: bool
    ) -> Steps:
        problem, team = self.problem, self.team
        start = core.columns_from_parent(team.problem.best_cover)
        if is_fresh:
            start = greedy_cover(core.matrix, self.run)
        search = RowWeighting(core.matrix, start, problem.step, style, self.run)
        large = team.problem.has_large_cover
        # A core chosen by rough duals is given up as soon as there are better ones.
        rough_duals = team.duals if self._needs_core and not team.has_duals else None
        gained_at = offered_at = self.work
        work = min(WORK_PER_SLICE, self.tuning.slice_per_nonzero * core.matrix.nonzero_count)
        found = False
        try:
            while self.work - gained_at < patience and (
                rough_duals is None or rough_duals is team.duals
            ):
                found |= search.search(math.inf if is_fresh else problem.cutoff, work)
                if (
                    not large
                    or self.work - offered_at
                    > self.tuning.work_per_nonzero_merged * core.matrix.nonzero_count
                ):
                    offered_at = self.work
                    if found and (self.offer(core.parent_cover(search.best)) or is_fresh):
                        gained_at = self.work
                    if large and self._merge(core, search):
                        gained_at = self.work
                    found = False
                yield
        finally:
            if found:
                self.offer(core.parent_cover(search.best))

    def _merge(self, core: Submatrix, search: RowWeighting) -> bool:
        cover = core.parent_cover(greedy_cover(core.matrix, self.run, search.current))
        self.run.spend(3 * core.matrix.nonzero_count)
        return self.offer(merge_covers(self.problem.matrix, self.problem.best_cover, cover))

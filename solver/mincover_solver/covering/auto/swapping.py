"""The member that swaps columns of a large cover, cooling more slowly each time."""

from mincover_solver.core.parameters import tuned
from mincover_solver.core.run import WORK_PER_SLICE
from mincover_solver.core.team import Member, Steps
from mincover_solver.covering.auto.parameters import SwapParameters
from mincover_solver.covering.heuristics.merging import merge_covers
from mincover_solver.covering.heuristics.swapping import SwapSearch
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.sparse.covers import cost_of, minimal_cover


class Swapping(Member[CoveringProblem]):
    name = "local swaps"
    tuning = tuned(SwapParameters)
    _keeps_up = True  # its last cover was near the best one, or better, even before merging

    def share(self) -> float:
        if self.problem.solved or not self.problem.is_narrow or not self.problem.has_large_cover:
            return 0
        return self.tuning.share if self._keeps_up else self.tuning.lagging_share

    def work_in_slices(self) -> Steps:
        problem, matrix, sweeps = self.problem, self.problem.matrix, self.tuning.first_sweeps
        while True:
            unit = problem.upper_bound / len(self.problem.best_cover)
            search = SwapSearch(matrix, self.problem.best_cover, self.run)
            while search.sweeps < sweeps:
                last_work = self.run.thread_work + WORK_PER_SLICE
                while search.sweeps < sweeps and self.run.thread_work < last_work:
                    search.go_on(unit * self._temperature((search.sweeps + 1) / sweeps))
                yield
            cover = minimal_cover(matrix, search.cover)
            self._keeps_up = cost_of(matrix, cover) < self.tuning.near * problem.upper_bound
            self.offer(merge_covers(matrix, self.problem.best_cover, cover))
            sweeps *= self.tuning.sweeps_growth
            yield

    def _temperature(self, progress: float) -> float:
        hot, cold = self.tuning.hot, self.tuning.cold
        return 1e-9 if progress > 1 - self.tuning.share_frozen else hot * (cold / hot) ** progress

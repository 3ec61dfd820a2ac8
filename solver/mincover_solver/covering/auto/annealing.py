"""The member that anneals a large cover, whole or a wide region at a time."""

import math
from collections.abc import Generator

from mincover_solver.compiled.arrays import IndexArray
from mincover_solver.core.parameters import tuned
from mincover_solver.core.team import Steps, Team
from mincover_solver.covering.auto.parameters import RegionAnnealingParameters
from mincover_solver.covering.auto.refining import RegionMember
from mincover_solver.covering.auto.walk import Walk
from mincover_solver.covering.heuristics.annealing import CoverAnnealing
from mincover_solver.covering.heuristics.greedy import greedy_cover
from mincover_solver.covering.heuristics.merging import merge_covers
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.sparse.covers import cost_of
from mincover_solver.sparse.matrix import Matrix


class AnnealRefining(RegionMember):
    """An episode pays only as it ends, so it is judged by how the others did meanwhile."""

    name = "refinement by annealing"
    tuning = tuned(RegionAnnealingParameters)

    def __init__(self, team: Team[CoveringProblem], walk: Walk) -> None:
        super().__init__(team, walk)
        self._share = self.tuning.share

    def share(self) -> float:
        problem = self.problem
        suits = problem.is_narrow and problem.has_large_cover and problem.has_similar_costs
        return self._share if suits and not problem.solved else 0

    def work_in_slices(self) -> Steps:
        problem, tuning, sweeps = self.problem, self.tuning, float(self.tuning.first_sweeps)
        while True:
            cover, freed, region = self.next_region()
            matrix, upper_bound = region.matrix, problem.upper_bound
            own_work, team_work = self.work, self.team.work
            start = greedy_cover(matrix, self.run, region.columns_from_parent(freed))
            found = yield from self._annealed(matrix, start, sweeps)
            found, by_others = merge_covers(matrix, start, found), upper_bound - problem.upper_bound
            gain = cost_of(problem.matrix, freed) - cost_of(matrix, found)
            self.offer(self._walk.move(cover, region.parent_cover(found)))
            own_work, team_work = self.work - own_work, self.team.work - team_work
            is_ahead = gain * (team_work - own_work) > by_others * own_work
            share = self._share * (tuning.after_win if is_ahead else tuning.after_loss)
            self._share = min(max(share, tuning.least_share), tuning.most_share)
            sweeps = min(sweeps * tuning.growth ** (len(freed) / len(cover)), tuning.most_sweeps)
            yield

    def _annealed(
        self, matrix: Matrix, start: IndexArray, sweeps: float
    ) -> Generator[None, None, IndexArray]:
        tuning, rows_per_column = self.tuning, matrix.row_count / len(start)
        weight = min(tuning.weight / rows_per_column**tuning.weight_power, tuning.most_weight)
        search = CoverAnnealing(matrix, start, weight, self.run)
        hot, cold = (each * math.sqrt(weight) for each in tuning.temperatures)
        while (progress := search.sweeps / sweeps) < 1:
            search.search(hot + (cold - hot) * progress, tuning.rise / sweeps)
            yield
        while (progress := (search.sweeps / sweeps - 1) / tuning.freezing) < 1:
            search.search(cold * (1 - progress), tuning.rise / sweeps / tuning.freezing)
            yield
        return greedy_cover(matrix, self.run, search.current)

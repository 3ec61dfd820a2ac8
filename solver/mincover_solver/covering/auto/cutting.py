"""The member that raises the bound by cuts, for as long as they close the gap."""

from mincover_solver.core.team import Steps
from mincover_solver.covering.auto.proving import CoreProver
from mincover_solver.covering.auto.tuning import CutTuning
from mincover_solver.covering.relaxation.cuts.cutting import Cutting
from mincover_solver.sparse.matrix import Submatrix


class CutProver(CoreProver):
    name = "cuts"
    _closed = 0.0  # the share of the gap that its last rounds closed

    def suits(self, column_count: int, nonzero_count: int) -> bool:
        return nonzero_count <= CutTuning.most_nonzeros

    def priority(self) -> float:
        if self.team.work < CutTuning.team_work:
            return 0
        if not self.team.is_settled and not self.problem.is_narrow:
            return CutTuning.unsettled_share
        return CutTuning.paying_share if self._closed > CutTuning.paying else CutTuning.share

    def search(self, core: Submatrix) -> Steps:
        problem, bounds = self.problem, [self.problem.duals.bound]
        cutting = Cutting(core.matrix, problem.duals.multipliers, self.run)
        while len(bounds) <= CutTuning.rounds or self._closed > CutTuning.least_closed:
            for _ in cutting.round(problem.upper_bound):
                problem.offer_bound(cutting.bound)
                yield
            self.run.count("cuts", len(cutting.cuts.demand))
            bounds.append(cutting.bound)
            earlier = bounds[-CutTuning.rounds :][0]
            gained = cutting.bound - earlier
            self._closed = gained / (problem.upper_bound - earlier) if gained > 0 else 0.0
        self._closed = 0.0

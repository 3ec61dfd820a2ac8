"""The member that raises the bound by cuts, for as long as they close the gap."""

from mincover_solver.core.parameters import tuned
from mincover_solver.core.team import Steps
from mincover_solver.covering.auto.parameters import CutParameters
from mincover_solver.covering.auto.proving import CoreProver
from mincover_solver.covering.relaxation.cuts.cutting import Cutting
from mincover_solver.sparse.matrix import Submatrix


class CutProver(CoreProver):
    name = "cuts"
    tuning = tuned(CutParameters)
    _closed = 0.0  # the share of the gap that its last rounds closed

    def suits(self, column_count: int, nonzero_count: int) -> bool:
        return nonzero_count <= self.tuning.most_nonzeros

    def priority(self) -> float:
        if self.team.work < self.tuning.team_work:
            return 0
        if not self.team.is_settled and not self.problem.is_narrow:
            return self.tuning.unsettled_share
        return self.tuning.paying_share if self._closed > self.tuning.paying else self.tuning.share

    def search(self, core: Submatrix) -> Steps:
        problem, bounds = self.problem, [self.problem.duals.bound]
        cutting = Cutting(core.matrix, problem.duals.multipliers, self.run)
        while len(bounds) <= self.tuning.rounds or self._closed > self.tuning.least_closed:
            for _ in cutting.round(problem.upper_bound):
                problem.offer_bound(cutting.bound)
                yield
            self.run.count("cuts", len(cutting.cuts.demand))
            bounds.append(cutting.bound)
            earlier = bounds[-self.tuning.rounds :][0]
            gained = cutting.bound - earlier
            self._closed = gained / (problem.upper_bound - earlier) if gained > 0 else 0.0
        self._closed = 0.0

"""The members that search for a proof, on the columns that reduced-cost fixing leaves."""

from abc import abstractmethod

from mincover_solver.compiled.arrays import where
from mincover_solver.core.parameters import tuned
from mincover_solver.core.team import Prover, Steps
from mincover_solver.covering.auto.parameters import LpTreeParameters, TreeParameters
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.mip.from_model import covering_mip
from mincover_solver.mip.parameters import SearchParameters
from mincover_solver.mip.search import MipSearch
from mincover_solver.sparse.matrix import Submatrix, size_of, submatrix
from mincover_solver.sparse.tolerances import FIXING_SLACK


class CoreProver(Prover[CoveringProblem]):
    @property
    def shrunk(self) -> float:
        return self.run.parameters[TreeParameters].shrunk

    @abstractmethod
    def suits(self, column_count: int, nonzero_count: int) -> bool: ...

    @abstractmethod
    def search(self, core: Submatrix) -> Steps: ...

    def share(self) -> float:
        return super().share() if self.team.has_duals else 0

    def prove(self) -> Steps:
        """On the columns that a better cover could hold, and those of the best cover."""
        problem, matrix, duals = self.problem, self.problem.matrix, self.team.duals
        kept = (
            duals.reduced_cost <= problem.cutoff - duals.bound + FIXING_SLACK * problem.upper_bound
        )
        kept[problem.best_cover] = True
        columns = where(kept)
        nonzero_count = size_of(matrix.column_start, columns)
        self.run.spend(matrix.column_count)
        if self.suits(len(columns), nonzero_count):
            self.run.spend(4 * nonzero_count)
            yield from self.search(submatrix(matrix, columns=columns))


class LpProver(CoreProver):
    name = "LP branch and bound"
    tuning = tuned(LpTreeParameters)

    def suits(self, column_count: int, nonzero_count: int) -> bool:
        if (rows := self.problem.matrix.row_count) > self.tuning.most_rows:
            return nonzero_count <= self.tuning.most_nonzeros_if_tight
        return column_count <= self.tuning.columns_per_row * rows

    def priority(self) -> float:
        team, rows = self.team, self.problem.matrix.row_count
        if team.gap > self.tuning.gap or rows > self.tuning.most_rows_if_tight:
            return 0
        if rows > self.tuning.most_rows:
            return self.tuning.tight_share * (team.is_settled and team.gap < self.tuning.tight_gap)
        if self.work > self.tuning.hopeful_work:
            return self.tuning.hopeless_share
        priority = min(self.tuning.gap / max(self.team.gap, 1e-9) / 2, self.tuning.most_share)
        return priority if self.team.is_settled else priority / self.tuning.unsettled

    def search(self, core: Submatrix) -> Steps:
        mip, tuning = covering_mip(core.matrix), self.run.parameters[SearchParameters]
        search = MipSearch(mip, lambda: self.problem.cutoff, self.run.spend, tuning=tuning)
        for solution in search.solutions():
            if solution is not None:
                self.offer(core.parent_cover(where(solution)))
            self.problem.offer_bound(search.bound)
            yield
        self.problem.offer_bound(search.bound)

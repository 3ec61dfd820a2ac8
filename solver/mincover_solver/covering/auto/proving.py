"""The members that search for a proof, on the columns that reduced-cost fixing leaves."""

import math
from abc import abstractmethod

from mincover_solver.compiled.arrays import where
from mincover_solver.core.parameters import tuned
from mincover_solver.core.team import Prover, Steps, Team
from mincover_solver.covering.auto.parameters import LpTreeParameters, TreeParameters
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.mip.from_model import covering_mip
from mincover_solver.mip.outlook import Outlook, share_on_a_map
from mincover_solver.mip.parameters import OutlookParameters, SearchParameters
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

    def __init__(self, team: Team[CoveringProblem]) -> None:
        super().__init__(team)
        self._promise = self.run.parameters[OutlookParameters].first_share

    @property
    def _is_like_a_map(self) -> bool:
        problem, tuning, rows = self.problem, self.tuning, self.problem.matrix.row_count
        return (
            problem.is_narrow
            and rows <= tuning.most_rows_if_narrow
            and problem.matrix.nonzero_count >= tuning.long_row * rows
            and (problem.has_similar_costs or self.team.work > tuning.work_if_costs_differ)
        )

    def suits(self, column_count: int, nonzero_count: int) -> bool:
        if (
            rows := self.problem.matrix.row_count
        ) > self.tuning.most_rows and not self._is_like_a_map:
            return nonzero_count <= self.tuning.most_nonzeros_if_tight
        return column_count <= self.tuning.columns_per_row * rows

    def priority(self) -> float:
        team, problem, tuning, share = self.team, self.problem, self.tuning, self._promise
        if (rows := problem.matrix.row_count) > tuning.most_rows and not self._is_like_a_map:
            is_tight = rows <= tuning.most_rows_if_tight and team.gap < tuning.tight_gap
            return tuning.tight_share * (team.is_settled and is_tight)
        if (
            self._is_like_a_map
            and team.fixing_threshold <= tuning.gap_if_narrow * problem.upper_bound
        ):
            share = share_on_a_map(share, self.work, self.run.parameters[OutlookParameters])
        elif team.gap > tuning.gap:
            return 0
        if team.gap <= tuning.gap and self.work <= tuning.hopeful_work:
            share = max(share, min(tuning.gap / max(team.gap, 1e-9) / 2, tuning.most_share))
        return share if team.is_settled else share / tuning.unsettled

    def search(self, core: Submatrix) -> Steps:
        problem, parameters, outlook = self.problem, self.run.parameters, Outlook()
        mip, tuning = covering_mip(core.matrix), parameters[SearchParameters]
        search = MipSearch(mip, lambda: problem.cutoff, self.run.spend, tuning=tuning)
        for solution in search.solutions():
            if solution is not None:
                self.offer(core.column_to_parent[solution])
            problem.offer_bound(search.bound)
            outlook.note(search.work, search.bound if search.relaxation else -math.inf)
            self._promise = outlook.share(problem.cutoff, parameters[OutlookParameters])
            yield
        problem.offer_bound(search.bound)

"""The members that use HiGHS: for the exact LP and a dive on it, and for the MIP on a core."""

import numpy as np

from mincover_solver.core.run import Run
from mincover_solver.core.team import Member, Steps
from mincover_solver.covering.auto.proving import CoreProver
from mincover_solver.covering.auto.tuning import HighsTuning, LpTreeTuning
from mincover_solver.covering.heuristics.greedy import greedy_cover
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.covering.relaxation.sifting import LpSolution, sift
from mincover_solver.mip.highs.helper import HighsError, start_helpers
from mincover_solver.mip.highs.session import DUAL_SIMPLEX, Session
from mincover_solver.sparse.matrix import Submatrix
from mincover_solver.sparse.tolerances import INTEGRALITY

# On these models HiGHS gains from strong branching, and little from its cuts. The other members
# find covers far sooner than its heuristics.
_MIP_OPTIONS = {
    "mip_allow_restart": False,
    "mip_pool_soft_limit": 1,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def _is_crowded(run: Run) -> bool:
    """Each session is a process, and a hundred components must not have one each at once."""
    return len(run.highs_sessions) > run.threads


class Linear(Member[CoveringProblem]):
    name = "LP"
    _has_session = False
    _awaited_work = HighsTuning.work_before_starting

    def share(self) -> float:
        team = self.team
        if self.problem.solved or not team.has_duals or self.team.work < self._awaited_work:
            return 0
        if self.problem.matrix.row_count > HighsTuning.most_rows:
            return 0
        if not self._has_session and _is_crowded(self.run):
            return 0
        return HighsTuning.tight_share if team.gap < HighsTuning.tight_gap else HighsTuning.share

    def work_in_slices(self) -> Steps:
        try:
            start_helpers()
            self._awaited_work = HighsTuning.work_before_using
            yield
            with Session(self.problem, self.run) as session:
                self._has_session = True
                solution = yield from sift(self.problem, session, self.run)
                if self.team.gap < HighsTuning.diving_gap:
                    yield from self._dive(session, solution)
        except (HighsError, OSError):  # the other members can do without it
            self.run.count("highs_failures")

    def _dive(self, session: Session, solution: LpSolution) -> Steps:
        """Fix the largest fraction to 1 and solve again, while a better cover is possible."""
        problem, values = self.problem, solution.values
        cost = problem.matrix.cost[solution.columns]
        for _ in range(problem.matrix.row_count):
            if values @ cost > problem.cutoff:
                return
            fractional = np.where(values < 1 - INTEGRALITY, values, 0.0)
            if fractional.max() < INTEGRALITY:
                break
            session.set_bounds(
                np.append(np.flatnonzero(values > HighsTuning.sure), fractional.argmax()), 1, 1
            )
            iterations = session.iterations_per_pause
            while (answer := session.solve_lp(DUAL_SIMPLEX, iterations)).status == "paused":
                yield
            values = answer.values
            yield
        cover = greedy_cover(problem.matrix, self.run, solution.columns[values > 0.5])
        if cover is not None:
            self.offer(cover)


class MipProver(CoreProver):
    """For tight gaps with more rows than our own simplex can hold."""

    name = "MIP"
    _has_session = False

    def suits(self, column_count: int, nonzero_count: int) -> bool:
        return nonzero_count <= HighsTuning.most_mip_nonzeros

    def priority(self) -> float:
        team = self.team
        sized = LpTreeTuning.most_rows < self.problem.matrix.row_count <= HighsTuning.most_rows
        due = self.team.is_settled and self.team.work > HighsTuning.work_before_using
        may_run = self._has_session or not _is_crowded(self.run)
        is_tight = team.gap < HighsTuning.tight_gap
        return HighsTuning.tight_share if sized and due and may_run and is_tight else 0

    def search(self, core: Submatrix) -> Steps:
        start, self._has_session = core.columns_from_parent(self.problem.best_cover), True
        try:
            with Session(self.problem, self.run) as session:
                for answer in session.solve_mip(core.matrix, start, _MIP_OPTIONS):
                    if answer.cover is not None:
                        self.offer(core.column_to_parent[answer.cover])
                    self.problem.offer_bound(answer.bound)
                    yield
        except (HighsError, OSError):
            self.run.count("highs_failures")
        self._has_session = False

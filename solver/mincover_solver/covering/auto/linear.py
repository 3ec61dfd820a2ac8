"""The member that has HiGHS solve the exact LP."""

from mincover_solver.core.team import Member, Steps
from mincover_solver.covering.auto.tuning import HighsTuning
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.covering.relaxation.lp import CoveringLp
from mincover_solver.mip.highs.session import HighsError, start_helpers
from mincover_solver.mip.highs.sifting import sift


class Linear(Member[CoveringProblem]):
    name = "LP"
    _has_session = False
    _awaited_work = HighsTuning.work_before_starting

    def share(self) -> float:
        team, run = self.team, self.run
        if self.problem.solved or not team.has_duals or team.work < self._awaited_work:
            return 0
        if self.problem.matrix.row_count > HighsTuning.most_rows:
            return 0
        # Each session is a process, and a hundred components must not have one each at once.
        if not self._has_session and len(run.highs_sessions) > run.threads:
            return 0
        return HighsTuning.tight_share if team.gap < HighsTuning.tight_gap else HighsTuning.share

    def work_in_slices(self) -> Steps:
        try:
            start_helpers()
            self._awaited_work = HighsTuning.work_before_using
            yield
            self._has_session = True
            yield from sift(CoveringLp(self.problem), "sifting", self.run)
        except (HighsError, OSError):  # the other members can do without it
            self.run.count("highs_failures")

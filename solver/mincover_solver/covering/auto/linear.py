"""The member that has HiGHS solve the exact LP."""

from mincover_solver.core.parameters import tuned
from mincover_solver.core.team import Member, Steps
from mincover_solver.covering.auto.parameters import HighsParameters
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.covering.relaxation.lp import CoveringLp
from mincover_solver.mip.highs.session import HighsError, start_helpers
from mincover_solver.mip.highs.sifting import sift


class Linear(Member[CoveringProblem]):
    name = "LP"
    tuning = tuned(HighsParameters)
    _has_process = _has_session = False

    def share(self) -> float:
        team, run, tuning = self.team, self.run, self.tuning
        awaited = tuning.work_before_using if self._has_process else tuning.work_before_starting
        if self.problem.solved or not team.has_duals or team.work < awaited:
            return 0
        if self.problem.matrix.row_count > tuning.most_rows:
            return 0
        # Each session is a process, and a hundred components must not have one each at once.
        if not self._has_session and len(run.highs_sessions) > run.threads:
            return 0
        return tuning.tight_share if team.gap < tuning.tight_gap else tuning.share

    def work_in_slices(self) -> Steps:
        try:
            start_helpers()
            self._has_process = True
            yield
            self._has_session = True
            yield from sift(CoveringLp(self.problem), "sifting", self.run)
        except (HighsError, OSError):  # the other members can do without it
            self.run.count("highs_failures")

"""The member that uses HiGHS: the exact LP, a dive on it, then the MIP on what fixing leaves."""

import math

import numpy as np

from mincover_solver.auto.team import Member, Steps
from mincover_solver.greedy import greedy_cover
from mincover_solver.highs.helper import HighsError, start_helpers
from mincover_solver.highs.session import DUAL_SIMPLEX, Session
from mincover_solver.sifting import LpSolution, sift

_WORK_BEFORE_HIGHS = 250_000_000  # most small instances are solved by then, and its process is up
_MOST_ROWS = 10_000
_TIGHT_GAP = 0.005
_MOST_MIP_NONZEROS = 30_000
_INTEGRAL = 1e-6
# The other members find covers far sooner than HiGHS's own heuristics.
_MIP_OPTIONS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Linear(Member):
    name = "HiGHS"
    _awaited_room = math.inf
    _in_mip = False

    def share(self) -> float:
        team = self.team
        if self.problem.solved or not team.has_duals or team.room > self._awaited_room:
            return 0
        if self._in_mip:
            return 10.0 if team.work > 2 * team.work_at_last_gain else 0.2
        return 1.0 if team.gap < _TIGHT_GAP else 0.3

    def work_in_slices(self) -> Steps:
        if self.problem.matrix.row_count > _MOST_ROWS:
            return
        self.allowance -= _WORK_BEFORE_HIGHS / 50
        yield
        start_helpers()
        self.allowance -= _WORK_BEFORE_HIGHS / 10
        yield
        try:
            with Session(self.problem, self.run) as session:
                solution = yield from sift(self.problem, session, self.run)
                self.team.refresh_duals(solution.multipliers)
                if self.team.gap < 10 * _TIGHT_GAP:
                    yield from self._dive(session, solution)
            yield from self._solve_core()
        except (HighsError, OSError):
            self.run.count("highs_failures")

    def _dive(self, session: Session, solution: LpSolution) -> Steps:
        """Fix the largest fraction to 1 and solve again, while a better cover is possible."""
        problem, values = self.problem, solution.values
        cost = problem.matrix.cost[solution.columns]
        while values @ cost <= problem.cutoff:
            fractional = np.where(values < 1 - _INTEGRAL, values, 0.0)
            if fractional.max() < _INTEGRAL:
                cover = greedy_cover(problem.matrix, self.run, solution.columns[values > 0.5])
                if cover is not None:
                    self.offer(cover)
                return
            session.set_bounds(
                np.append(np.flatnonzero(values > 0.9), fractional.argmax()), 1.0, 1.0
            )
            while (
                answer := session.solve_lp(DUAL_SIMPLEX, session.iterations_per_pause)
            ).status == "paused":
                yield
            if answer.status != "optimal":
                return
            values = answer.values
            yield

    def _solve_core(self) -> Steps:
        team, problem = self.team, self.problem
        while True:
            room, core = team.room, team.unfixed()
            settled = team.work > 2 * team.work_at_last_gain
            if team.gap < _TIGHT_GAP and core.matrix.nonzero_count <= _MOST_MIP_NONZEROS:
                if settled:
                    break
                self.allowance -= team.work / 20
            else:
                self._awaited_room = 0.8 * room
            yield
        self._in_mip = True
        with Session(problem, self.run) as session:
            start = core.columns_from_parent(team.cover)
            for answer in session.solve_mip(core.matrix, start, _MIP_OPTIONS):
                if answer.cover is not None:
                    self.offer(core.column_to_parent[answer.cover])
                problem.offer_bound(answer.bound)
                yield

"""The member that proves by core-guided search, where rows are short and costs share a step."""

from bisect import bisect_left

from mincover_solver.core.parameters import tuned
from mincover_solver.core.team import Steps, Team
from mincover_solver.covering.auto.parameters import CoreGuidedParameters
from mincover_solver.covering.auto.proving import CoreProver
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.covering.sat.search import has_integer_steps, search_cores
from mincover_solver.sparse.matrix import Submatrix


class CoreGuidedProver(CoreProver):
    name = "core-guided search"
    tuning = tuned(CoreGuidedParameters)

    def __init__(self, team: Team[CoveringProblem]) -> None:
        super().__init__(team)
        matrix, self._share = self.problem.matrix, self.tuning.share
        is_sparse = matrix.nonzero_count <= self.tuning.columns_per_row * matrix.row_count
        self._applies = is_sparse and has_integer_steps(matrix, self.problem.step)

    def suits(self, column_count: int, nonzero_count: int) -> bool:
        is_small = (
            column_count <= self.tuning.most_columns and nonzero_count <= self.tuning.most_nonzeros
        )
        return is_small and has_integer_steps(self.problem.matrix, self.problem.step)

    def priority(self) -> float:
        run = self.run
        if (
            not self._applies
            or run.work < self.tuning.run_work
            or self.team.work < self.tuning.team_work
        ):
            return 0
        # Each is a process, and a hundred components must not have one each at once.
        if (
            self not in run.sat_sessions
            and len(run.sat_sessions) >= run.threads + self.tuning.helpers
        ):
            return 0
        return self._share

    def search(self, core: Submatrix) -> Steps:
        problem, history = self.problem, [(self.work, 0.0)]
        self.run.sat_sessions.add(self)
        try:
            for cover, bound in search_cores(
                core.matrix, problem.step, lambda: problem.cutoff, self.run
            ):
                if cover is not None:
                    self.offer(core.parent_cover(cover))
                problem.offer_bound(bound)
                yield
                history.append((self.work, bound))
                on_trial = self.work < self.tuning.trial_work_per_column * core.matrix.column_count
                self._share = self.tuning.share if on_trial else self._share_earned(history)
        except OSError:  # the other members can do without it
            self.run.count("sat_failures")
        finally:
            self.run.sat_sessions.remove(self)

    def _share_earned(self, history: list[tuple[int, float]]) -> float:
        problem, (work, bound) = self.problem, history[-1]
        earlier = history[max(bisect_left(history, (work * self.tuning.earlier, 0.0)) - 1, 0)][1]
        left = problem.upper_bound - bound
        if left <= self.tuning.patience * (bound - earlier):
            return self.tuning.share
        if left > max(
            self.tuning.last_steps * problem.step, self.tuning.last_gap * problem.upper_bound
        ):
            return self.tuning.hopeless_share
        is_ahead = bound > problem.duals.bound + problem.step
        return self.tuning.share if is_ahead else self.tuning.level_share

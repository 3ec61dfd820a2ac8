"""What the members that work on one general model know in common."""

import math

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, where
from mincover_solver.core.ledger import Ledger, Member
from mincover_solver.core.run import Run
from mincover_solver.formulation.duals import Duals
from mincover_solver.formulation.residual import Residual, residual
from mincover_solver.general.problem import Problem
from mincover_solver.sparse.tolerances import STEP_SLACK

_SHARE_PER_CREDIT = 2  # for a member that found all of the recent better choices


class Team:
    def __init__(self, problem: Problem, run: Run) -> None:
        matrix = problem.model.matrix
        self.problem, self.model, self.run = problem, problem.model, run
        self.ledger = Ledger(matrix.nonzero_count + 1, lambda: problem.solved)
        self.has_duals = False  # good enough to choose a core by
        self.values: Float64Array = np.zeros(matrix.column_count)  # rough LP values, with the duals

    @property
    def duals(self) -> Duals:
        """Another thread may replace them, so read them once."""
        return self.problem.duals

    @property
    def gap(self) -> float:
        """Between the best choice and the Lagrangian bound, as the user sees it. 1 without one."""
        problem = self.problem
        upper, lower = problem.upper_bound, max(problem.duals.bound, problem.floor)
        scale = max(abs(problem.offset + upper), abs(problem.offset + lower))
        return 1.0 if upper == math.inf else max(upper - lower, 0.0) / (scale or 1.0)

    @property
    def fixing_threshold(self) -> float:
        """No better choice goes against a reduced cost that is larger than this."""
        return self.problem.cutoff - self.duals.bound

    def unfixed(self) -> Residual:
        """What the reduced costs leave open. It holds a better choice if the model does.

        Raises Infeasible if it is plain that there is none. The best choice need not be in it.
        """
        duals, cutoff = self.duals, self.problem.cutoff
        threshold = max(cutoff - duals.bound, 0.0) + STEP_SLACK * (abs(cutoff) + abs(duals.bound))
        self.run.spend(200_000 + 4 * self.model.matrix.nonzero_count)
        taken, kept = where(duals.reduced_cost < -threshold), duals.reduced_cost <= threshold
        return residual(self.model, taken, kept, needed=duals.row_gain > threshold)


class TeamMember(Member):
    def __init__(self, team: Team) -> None:
        super().__init__()
        self.team, self.ledger, self.run = team, team.ledger, team.run
        self.problem, self.model = team.problem, team.model

    @property
    def earned_share(self) -> float:
        return _SHARE_PER_CREDIT * self.credit

    def offer(self, columns: IndexArray) -> bool:
        better = self.problem.offer_choice(columns)
        self.run.spend(150_000 + 300 * len(columns) + 40 * len(self.model.demand))
        if better:
            self.ledger.reward(self)
        return better

"""What the members that work on one problem know in common."""

from mincover_solver.compiled.arrays import Float64Array, IndexArray, where
from mincover_solver.core.ledger import Ledger, Member
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.covering.auto.tuning import TeamTuning
from mincover_solver.sparse.tolerances import FIXING_SLACK


class Team:
    def __init__(self, problem: Problem, run: Run) -> None:
        matrix = problem.matrix
        self.problem, self.run = problem, run
        self.ledger = Ledger(matrix.nonzero_count, lambda: problem.solved)
        self.work_per_offer = 100_000 + 100 * len(self.cover) + 10 * matrix.row_count
        self.is_narrow = matrix.column_count < TeamTuning.narrow * matrix.row_count
        self.has_similar_costs = bool(
            matrix.cost.max() <= TeamTuning.similar_costs * matrix.cost.min()
        )
        self.has_duals = False  # good enough to choose a core by
        self.duals: tuple[float, Float64Array] = problem.offer_multipliers(problem.multipliers)

    @property
    def cover(self) -> IndexArray:
        assert self.problem.cover is not None
        return self.problem.cover

    @property
    def has_large_cover(self) -> bool:
        return len(self.cover) > TeamTuning.large_cover

    @property
    def gap(self) -> float:
        """Between the best cover and the Lagrangian bound."""
        return 1 - self.problem.multiplier_bound / self.problem.upper_bound

    @property
    def fixing_threshold(self) -> float:
        """No better cover holds a column whose reduced cost is above this."""
        return self.problem.cutoff - self.duals[0]

    def unfixed(self) -> IndexArray:
        """The columns that a better cover could hold, and those of the best cover."""
        problem, (bound, reduced_cost) = self.problem, self.duals
        kept = reduced_cost <= problem.cutoff - bound + FIXING_SLACK * problem.upper_bound
        kept[self.cover] = True
        self.run.spend(problem.matrix.column_count)
        return where(kept)

    def refresh_duals(self, multipliers: Float64Array) -> None:
        self.steer_by(*self.problem.offer_multipliers(multipliers))
        self.run.spend(4 * self.problem.matrix.nonzero_count)

    def steer_by(self, bound: float, reduced_cost: Float64Array) -> None:
        if bound >= self.duals[0] and reduced_cost is not self.duals[1]:
            self.duals = bound, reduced_cost


class TeamMember(Member):
    def __init__(self, team: Team) -> None:
        super().__init__()
        self.team, self.ledger, self.problem, self.run = team, team.ledger, team.problem, team.run

    @property
    def earned_share(self) -> float:
        return TeamTuning.share_per_credit * self.credit

    def offer(self, cover: IndexArray) -> bool:
        better = self.problem.offer_cover(cover)
        self.run.spend(self.team.work_per_offer)
        if better:
            self.ledger.reward(self)
        return better

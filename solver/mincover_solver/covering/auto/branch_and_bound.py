"""The exact search of `auto`, on its own."""

from mincover_solver.catalog.method import NoOptions
from mincover_solver.core.run import Run
from mincover_solver.covering.auto.bounding import Bounding
from mincover_solver.covering.auto.solver import solve_with_teams
from mincover_solver.covering.auto.trees import LagrangianProver, with_assistants
from mincover_solver.covering.exact.forest import Forest
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.model.result import Notice

_TOO_DEEP = Notice("tree_too_deep", "The search tree outgrew its memory. Try the method auto.")


class _LoneProver(LagrangianProver):
    """It has no other member to wait for, or to leave memory to."""

    may_grow = True

    def suits(self, column_count: int, nonzero_count: int) -> bool:
        return True

    def explore(self, forest: Forest, proved: float) -> None:
        super().explore(forest, proved)
        if forest.stuck and _TOO_DEEP not in self.run.state.warnings:
            self.run.publish(warnings=(*self.run.state.warnings, _TOO_DEEP))


def solve_branch_and_bound(problem: CoveringProblem, options: NoOptions, run: Run) -> None:
    solve_with_teams(
        problem, lambda team: [Bounding(team), *with_assistants([_LoneProver(team)])], run
    )

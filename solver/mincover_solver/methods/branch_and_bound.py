"""The exact search of `auto`, on its own."""

from mincover_solver.auto.bounding import Bounding
from mincover_solver.auto.proving import LagrangianProver
from mincover_solver.methods.auto import solve_with_teams
from mincover_solver.methods.method import NoOptions
from mincover_solver.problem import Problem
from mincover_solver.run import Run


def solve_branch_and_bound(problem: Problem, options: NoOptions, run: Run) -> None:
    solve_with_teams(problem, lambda team: [Bounding(team), LagrangianProver(team)], run)

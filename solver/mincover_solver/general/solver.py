"""The general engine: a first choice, presolve, and a team of members on what is left."""

from collections.abc import Callable

from mincover_solver.core.ledger import Member
from mincover_solver.core.run import Run
from mincover_solver.core.scheduler import Scheduler
from mincover_solver.general.bounding import Bounding, Certifying, improve_certificate
from mincover_solver.general.gate import ModelGate
from mincover_solver.general.problem import Problem
from mincover_solver.general.proving import provers
from mincover_solver.general.relay import solve_presolved
from mincover_solver.general.search.members import searchers
from mincover_solver.general.team import Team
from mincover_solver.general.ties import seek_cheaper_tie


def solve_auto(gate: ModelGate, options: object, run: Run) -> None:
    _solve_with(gate, _every_member, run)


def solve_branch_and_bound(gate: ModelGate, options: object, run: Run) -> None:
    _solve_with(gate, _exact_members, run)


def _exact_members(team: Team) -> list[Member]:
    return [Bounding(team), *provers(team)]


def _every_member(team: Team) -> list[Member]:
    return [*_exact_members(team), *searchers(team)]


def _solve_with(gate: ModelGate, recruit: Callable[[Team], list[Member]], run: Run) -> None:
    def solve(problem: Problem) -> None:
        team = Team(problem, run)
        team.ledger.members = [*recruit(team), Certifying(team, gate)]
        Scheduler([team.ledger], lambda: problem.solved, run).run_on(run.threads)

    solve_presolved(gate, solve, run)
    if run.state.status == "optimal":
        if gate.maximises:
            seek_cheaper_tie(gate, recruit, run)
        improve_certificate(gate, run)

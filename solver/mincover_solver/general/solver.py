"""Our own solver for general models: split the problem, and give each subproblem a team."""

from collections.abc import Callable

import numpy as np

from mincover_solver.catalog.rules import presolve_rules_for
from mincover_solver.core.gate import Gate
from mincover_solver.core.run import Run
from mincover_solver.core.scheduler import Scheduler
from mincover_solver.core.splitting import Split
from mincover_solver.core.team import Member, Team
from mincover_solver.formulation.model import evaluate
from mincover_solver.formulation.residual import residual
from mincover_solver.general.bounding import Certifying, PdhgBounding, improve_certificate
from mincover_solver.general.engine import solve_presolved, start_from
from mincover_solver.general.problem import GeneralProblem
from mincover_solver.general.proving import BranchAndBoundProver
from mincover_solver.general.search.members import searchers
from mincover_solver.sparse.sums import total
from mincover_solver.sparse.tolerances import SUMMING_ERROR

Recruiter = Callable[[Team[GeneralProblem]], list[Member[GeneralProblem]]]


def solve_auto(gate: Gate, options: object, run: Run) -> None:
    _solve_with(gate, every_member, run)


def solve_branch_and_bound(gate: Gate, options: object, run: Run) -> None:
    _solve_with(gate, _exact_members, run)


def every_member(team: Team[GeneralProblem]) -> list[Member[GeneralProblem]]:
    return [*_exact_members(team), *searchers(team)]


def _exact_members(team: Team[GeneralProblem]) -> list[Member[GeneralProblem]]:
    return [PdhgBounding(team), BranchAndBoundProver(team)]


def _solve_with(gate: Gate, recruit: Recruiter, run: Run) -> None:
    def solve(problem: GeneralProblem) -> None:
        split = Split(problem, run)
        if "components" in presolve_rules_for(problem.model.features, run.config):
            split.by_components()
        for team in split.teams:
            if team.problem.cover is None and team.problem is not problem:
                start_from(team.problem, None, run)
            team.recruit(recruit(team), team.problem.model.features)
        first = split.teams[0]
        first.recruit([Certifying(first, problem, gate)], first.problem.model.features)
        split.solve()

    solve_presolved(gate, solve, run)
    if run.state.status == "optimal":
        if gate.original.maximises:
            _seek_cheaper_tie(gate, recruit, run)
        improve_certificate(gate, run)


def _seek_cheaper_tie(gate: Gate, recruit: Recruiter, run: Run) -> None:
    """Once the most coverage is proved, a short search for a cheaper cover of as much."""
    model, best = gate.open.model, gate.known_cover
    run.go_on_after_proof()
    if best is None or not len(best) or run.should_stop():
        return
    last_work = run.work + run.work_after_proof
    value = total(model.value[evaluate(model, best).covered]) * (1 - SUMMING_ERROR)
    rest = residual(
        model.with_costs(model.expense, np.zeros_like(model.value)).with_min_value(value)
    )
    problem = GeneralProblem(rest.model)
    problem.offer_cover(rest.columns_from_parent(best))
    start_from(problem, None, run)
    if not problem.solved and problem.matrix.column_count and run.work < last_work:
        team = Team(problem, run)
        team.recruit(recruit(team), problem.model.features)
        Scheduler([team], lambda: problem.solved or run.work > last_work, run).run_on(1)
    if problem.cover is not None:
        gate.offer_cover(rest.parent_cover(problem.cover))

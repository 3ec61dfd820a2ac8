"""Our own solver: split the problem, and give each subproblem a team of searches."""

from collections.abc import Callable
from functools import partial

from mincover_solver.catalog.method import NoOptions
from mincover_solver.core.run import Run
from mincover_solver.core.scheduler import Scheduler
from mincover_solver.core.splitting import Split
from mincover_solver.core.team import Member, Team
from mincover_solver.covering.auto.annealing import AnnealRefining
from mincover_solver.covering.auto.bounding import Bounding
from mincover_solver.covering.auto.core_guided import CoreGuidedProver
from mincover_solver.covering.auto.linear import Linear
from mincover_solver.covering.auto.proving import CoreProver, LpProver
from mincover_solver.covering.auto.refining import DiveRefining, TreeRefining, WeightRefining
from mincover_solver.covering.auto.symmetric import SymmetricSearch
from mincover_solver.covering.auto.trees import (
    Deepening,
    FewSetsProver,
    LagrangianProver,
    VertexCoverProver,
    with_assistants,
)
from mincover_solver.covering.auto.walk import Walk
from mincover_solver.covering.auto.weighting import Weighting
from mincover_solver.covering.exact.batch import solve_small_components
from mincover_solver.covering.problem import CoveringProblem


def solve_auto(problem: CoveringProblem, options: NoOptions, run: Run) -> None:
    solve_with_teams(problem, _every_member, run)


def solve_with_teams(
    problem: CoveringProblem,
    recruit: Callable[[Team[CoveringProblem]], list[Member[CoveringProblem]]],
    run: Run,
) -> None:
    split = Split(problem, run)
    if "components" in run.config.presolve_rules:
        split.by_components(partial(solve_small_components, problem, run=run))
    for team in split.teams:
        team.recruit(recruit(team))
    split.solve()


def scout(problem: CoveringProblem, is_recalled: Callable[[], bool], run: Run) -> None:
    """Search on this thread alone, while another thread presolves."""
    if not run.should_stop():
        team = Team(problem, run)
        team.recruit([Bounding(team), Weighting(team, 0), DiveRefining(team, Walk(team))])
        Scheduler([team], is_recalled, run).run_on(1)


def every_prover(team: Team[CoveringProblem]) -> list[CoreProver]:
    """The tests run each of these alone, to catch a false proof."""
    trees = [VertexCoverProver(team), FewSetsProver(team), LagrangianProver(team)]
    others = (LpProver, CoreGuidedProver)
    return [*trees, Deepening(team, trees), *(kind(team) for kind in others)]


def _every_member(team: Team[CoveringProblem]) -> list[Member[CoveringProblem]]:
    members: list[Member[CoveringProblem]] = [Bounding(team), Linear(team), SymmetricSearch(team)]
    members += with_assistants(every_prover(team))
    walk, refinings = Walk(team), (DiveRefining, TreeRefining, WeightRefining, AnnealRefining)
    for thread in range(team.run.threads):
        members += [Weighting(team, thread), *(kind(team, walk) for kind in refinings)]
    return members

"""The members of the general team that look for good covers."""

from mincover_solver.core.team import Member, Team
from mincover_solver.general.problem import GeneralProblem
from mincover_solver.general.search.amounts import CoreSwapping, RegionSwapping, ResidueTrees
from mincover_solver.general.search.cores import CoreAnnealing, CoreSoftassign, CoreWeighting
from mincover_solver.general.search.refining import (
    LocalNeighbourhoods,
    Recombining,
    TreeNeighbourhoods,
)
from mincover_solver.general.search.searcher import Findings, Searcher

_KINDS: tuple[type[Searcher], ...] = (
    CoreAnnealing,
    CoreWeighting,
    CoreSoftassign,
    LocalNeighbourhoods,
    TreeNeighbourhoods,
    Recombining,
    CoreSwapping,
    RegionSwapping,
    ResidueTrees,
)


def searchers(team: Team[GeneralProblem]) -> list[Member[GeneralProblem]]:
    """Those that suit the model, with a copy for each thread."""
    findings = Findings(team.problem.model, team.run.parameters)
    kinds = [kind for kind in _KINDS if kind.suits(findings)]
    return [kind(team, findings, copy) for copy in range(team.run.threads) for kind in kinds]

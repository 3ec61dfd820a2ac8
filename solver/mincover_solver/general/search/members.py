"""The members of the general team that look for good choices."""

from mincover_solver.core.ledger import Member
from mincover_solver.general.search.cores import CoreAnnealing, CoreSoftassign, CoreWeighting
from mincover_solver.general.search.refining import Recombining, RegionRefining, TreeRefining
from mincover_solver.general.search.searcher import Findings, Searcher
from mincover_solver.general.team import Team

_KINDS: tuple[type[Searcher], ...] = (
    CoreAnnealing,
    CoreWeighting,
    CoreSoftassign,
    RegionRefining,
    TreeRefining,
    Recombining,
)


def searchers(team: Team) -> list[Member]:
    """Those that suit the model, with a copy for each thread."""
    findings = Findings(team.model)
    kinds = [kind for kind in _KINDS if kind.suits(findings)]
    return [kind(team, findings, copy) for copy in range(team.run.threads) for kind in kinds]

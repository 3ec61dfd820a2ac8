"""Every method, by name. Nothing here imports numba."""

from mincover_solver.catalog.construction import CONSTRUCTION
from mincover_solver.catalog.features import LINEAR_RULES
from mincover_solver.catalog.lagrangian import LAGRANGIAN
from mincover_solver.catalog.linear import LINEAR
from mincover_solver.catalog.metaheuristics import SEARCH
from mincover_solver.catalog.method import Method, NoOptions
from mincover_solver.catalog.options import YELBAY
from mincover_solver.model.errors import ConfigError, quoted, suggestion

_ALL = (
    Method(
        "auto",
        "Shares the time among local search, refinement, LP and branch and bound, by what pays.",
        "mincover",
        NoOptions,
        "covering.auto.solver:solve_auto",
        scout="covering.auto.solver:scout",
        starts_with_greedy=True,
        improves_certificate=True,
        supports=LINEAR_RULES,
        general_entry="general.solver:solve_auto",
        gives_several=True,
    ),
    *CONSTRUCTION,
    *LINEAR,
    *LAGRANGIAN,
    *SEARCH,
    Method(
        "branch-and-bound",
        "The exact search of auto on its own: depth first, on Lagrangian bounds.",
        f"{YELBAY}, 2.1",
        NoOptions,
        "covering.auto.branch_and_bound:solve_branch_and_bound",
        starts_with_greedy=True,
        supports=LINEAR_RULES,
        general_entry="general.solver:solve_branch_and_bound",
        gives_several=True,
    ),
)
METHODS = {method.name: method for method in _ALL}


def find_method(name: str) -> Method:
    if name not in METHODS:
        detail = f"config.method is {quoted(name)}, which is not a method."
        raise ConfigError(detail + suggestion(name, METHODS))
    return METHODS[name]

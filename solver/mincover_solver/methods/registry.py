"""Every method, by name. Nothing here imports numba."""

from mincover_solver.errors import ConfigError, quoted, suggestion
from mincover_solver.methods.catalog import YELBAY
from mincover_solver.methods.construction.catalog import CONSTRUCTION
from mincover_solver.methods.lagrangian.catalog import LAGRANGIAN
from mincover_solver.methods.linear.catalog import LINEAR
from mincover_solver.methods.method import Method, NoOptions
from mincover_solver.methods.search.catalog import SEARCH

_ALL = (
    Method(
        "auto",
        "Shares the time among local search, refinement, LP and branch and bound, by what pays.",
        "mincover",
        NoOptions,
        "auto:solve_auto",
        scout="auto:scout",
        starts_with_greedy=True,
        improves_certificate=True,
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
        "branch_and_bound:solve_branch_and_bound",
        starts_with_greedy=True,
    ),
)
METHODS = {method.name: method for method in _ALL}


def find_method(name: str) -> Method:
    if name not in METHODS:
        detail = f"config.method is {quoted(name)}, which is not a method."
        raise ConfigError(detail + suggestion(name, METHODS))
    return METHODS[name]

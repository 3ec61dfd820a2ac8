"""The tuned numbers of the search."""

from mincover_solver.core.parameters import Parameters
from mincover_solver.mip.explore import ExploreStyle


class SearchParameters(Parameters):
    work_per_slice: int = 3_000_000  # a few milliseconds
    shrunk: float = 0.75  # it restarts once fixing leaves this share of the columns
    young_work: int = 300_000_000  # a restart loses the tree, so beyond this
    shrunk_late: float = 0.2  # it waits for this share
    dive_work: float = 2  # times the root's
    least_dive_work: int = 20_000_000  # where the root is quick
    least_core: int = 200  # columns; fewer seldom hold a solution
    core_per_row: int = 3  # a basis, and some spares
    core_growth: int = 3  # from one core to the next
    core_work: float = 2  # times the work so far
    least_core_work: int = 200_000_000  # where that is little


def proving_style() -> ExploreStyle:
    return ExploreStyle(
        plunge=0.5,
        up_bias=2,
        reliable=1,
        probes=6,
        lookahead=4,
        pivots_per_probe=25,
        most_updates=100,
    )


def diving_style() -> ExploreStyle:
    return ExploreStyle(diving=True, depth_first=True, on_columns=True, most_updates=100)

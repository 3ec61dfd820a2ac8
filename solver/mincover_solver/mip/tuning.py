"""The tuned numbers of the search. Work is in units of about a nanosecond."""

from mincover_solver.mip.explore import ExploreStyle


class SearchTuning:
    work_per_slice = 3_000_000
    # A restart loses the tree, so an older one must be left with a smaller share of its columns.
    young_work = 300_000_000
    shrunk = 0.75
    shrunk_late = 0.2
    dive_work = 2  # times the root's
    least_dive_work = 20_000_000
    # Cores.
    least_core = 200
    core_per_row = 3
    core_growth = 3
    core_work = 2  # times the work so far
    least_core_work = 200_000_000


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

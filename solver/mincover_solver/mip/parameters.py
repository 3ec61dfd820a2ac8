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
    work_before_cuts: float = 1  # of the tree, times the root's
    least_work_before_cuts: int = 100_000_000  # where the root is quick
    most_work_before_cuts: int = 300_000_000  # where it is slow, so is any tree without them
    most_columns_per_cut_row: float = 2.2  # with more, as for crews, cuts are dense and gain little
    tree_leaves: float = 0.5  # of the root's gap, at least, or it is doing well enough
    rounds_at_root: int = 20  # of cuts
    rounds_per_node: int = 2  # branching then gains more than a third round
    tail_rounds: int = 3  # cutting ends once this many rounds
    tailing: float = 0.98  # leave this share of the gap
    cuts_leave: float = 0.9  # at most, of the root's gap, or they are dropped
    cuts_per_round: int = 50  # each is dense, and slows every pivot
    cut_candidates: int = 600  # the first found are the sparsest
    most_cut_slack: float = 0.5  # of a row that goes into a cut
    cut_noise: float = 0.3  # in the order of elimination, so that rounds differ
    most_cosine: float = 0.9  # between two cuts of a round
    tallies: bool = False  # branch on the number of columns of one cost. It pays with amounts
    least_tallied: int = 8  # columns of a cost that is counted
    dear_lp_work: int = 5_000_000  # for a cheaper LP, the compiled tree is faster


class OutlookParameters(Parameters):
    first_share: float = 0.5  # until the tree can be judged
    first_work: int = 1_500_000_000  # that share fades once this has passed
    judged_after: int = 200_000_000  # of work beyond the root
    hopeful_share: float = 2.0  # with a proof in sight; it falls with the square of the distance
    hopeful_doublings: float = 6  # of the work: that far off is in sight
    hopeless_share: float = 0.08  # the bound still rises
    leading_on_maps: float = 8  # times those shares
    first_share_on_maps: float = 12  # at least; it fades like the other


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

"""The tuned numbers of the searches.

A breadth is a core's columns for each one that the LP leaves fractional.
"""

from mincover_solver.core.parameters import Parameters
from mincover_solver.general.search.weighting import ShortfallStyle


class CoreParameters(Parameters):
    integral: float = 0.02  # a rough LP value this near 0 or 1
    least_fractional: int = 30  # a nearly integral LP still needs a core
    spares_per_row: int = 1  # beyond the breadth, for a row that must be covered


class AnnealingParameters(Parameters):
    first_temperature: float = 0.04  # as a share of what a column covers
    trials: tuple[float, ...] = (1.0, 1.7, 0.6)  # times that; it moves halfway to the winner's
    coldest: float = 0.002  # a run of lucky winners must not freeze it
    hottest: float = 0.3  # or melt it
    cooling: float = 7  # from an episode's first temperature to its last
    least_stages: int = 25  # so that a short episode cools smoothly
    frozen: float = 0.02  # of the first temperature, to settle into a local optimum
    share_frozen: float = 0.04  # of the episode
    breadths: tuple[float, ...] = (1.5, 3, 2, 8)  # no one core wins everywhere
    first_work: int = 100_000_000  # of an episode
    first_sweeps: int = 4_000  # or this, if it is less
    growth: float = 1.8  # a round: one long episode ends better than several short ones
    most_growths: int = 6  # so that rounds still end
    full_sweeps: int = 300  # where that work gives fewer, it works up to a proper episode
    least_sweeps: int = 25  # starting from these
    early_growth: float = 3  # by this factor
    share: float = 1.5  # above the refinements, which it supplies
    first_share: float = 8.0  # an episode yields little until it ends


class ShortfallParameters(Parameters):
    # No one core or style wins everywhere, so episodes cycle through them.
    breadths: tuple[float, ...] = (2, 3, 1.5, 2, 5)
    styles: tuple[ShortfallStyle, ...] = (
        ShortfallStyle(swaps_jointly=True),
        ShortfallStyle(),
        ShortfallStyle(swaps_jointly=True, firmness=1000),
    )
    first_patience: int = 100_000_000  # work without a gain that ends an episode
    growth: float = 1.3  # later gains take longer
    most_growths: int = 12  # so that every style still gets its turn
    share: float = 2.0  # where it is the main search
    lesser_share: float = 0.3  # where another suits the model better


class SoftassignParameters(Parameters):
    first_temperature: float = 0.15  # as a share of the usual cost in the LP's solution
    after_success: float = 0.92  # a factor for it
    after_failure: float = 1.18  # so it settles where two runs in three succeed
    coldest: float = 0.01  # a run of successes must not freeze it
    hottest: float = 1.0  # beyond it, costs hardly count
    noise: float = 0.25  # in temperatures: makes each run differ
    breadth: float = 25  # a partition needs odd pieces, whose reduced costs are high
    first_sweeps: int = 1_500  # of a run
    growth: float = 1.4  # a longer run fails less often
    most_growths: int = 8  # so that recombination stays supplied
    least_share: float = 0.2  # across a narrow gap the tree is faster
    share_per_gap: float = 40  # and across a wide one it is slower
    most_share: float = 4.0  # the tree still raises the bound


class NeighbourhoodParameters(Parameters):
    least_size: int = 8  # in columns of the cover
    most_size: int = 50  # sizes are drawn evenly by their logarithm
    most_patches: int = 3  # so that a set or some budget can move between them
    breadth: float = 5  # of the pool that regions draw on
    exact_breadth: float = 25  # a partition needs odd pieces
    least_sweeps: int = 200  # of a region's search
    most_sweeps: int = 4_000  # as many as a first episode of annealing
    most_work: int = 200_000_000  # where sweeps are dear
    after_gain: float = 0.85  # a factor for the sweeps
    after_none: float = 1.06  # so they settle where a region in four gains
    heat: tuple[float, float] = (0.5, 1.3)  # times the temperature that suits the original
    share: float = 0.3  # where a search of the original does as well
    share_when_large: float = 0.7  # where gains in one place hide behind losses in another
    large: int = 300  # that is beyond this many chosen columns
    many_rows: int = 2_000  # and this many rows
    most_scale: float = 8  # a region grows with a large cover, as cutting it out costs more


class TreeRegionParameters(Parameters):
    first_size: float = 12  # in columns of the cover
    after_proof: float = 1.06  # a factor for the size
    after_failure: float = 0.94  # so it settles where half of the trees end
    work: int = 30_000_000  # of a tree
    share: float = 0.5  # below softassign, whose covers it polishes


class RecombiningParameters(Parameters):
    best: int = 10  # results that the elite holds
    latest: int = 10  # and beside them, as a poor one has good patches too
    tries: int = 2  # for each new cover among the elite
    sweeps: int = 1_000  # of a local search among their columns
    most_work: int = 500_000_000  # where sweeps are dear
    tree_work: int = 100_000_000  # for a partition, which a tree searches
    share: float = 1.0  # while a try is due

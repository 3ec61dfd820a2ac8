"""The tuned numbers of the searches. None of them bears on whether an answer is right.

A share is a claim on time, relative to the other members'. A unit of work is a nanosecond or two.
A breadth is a core's columns for each one that the LP leaves fractional.
"""

from mincover_solver.general.search.weighting import ShortfallStyle


class CoreTuning:
    whole = 0.02  # a rough LP value this near 0 or 1
    least_fractional = 30
    spares_per_row = 1  # beyond the breadth, for a row that must be covered


class AnnealingTuning:
    # As shares of what a column covers. Each round tries these times the temperature that has
    # done best, which then moves halfway to the winner's.
    first_temperature, trials = 0.04, (1.0, 1.7, 0.6)
    coldest, hottest = 0.002, 0.3
    cooling, least_stages = 7, 25  # from an episode's first temperature to its last
    frozen, share_frozen = 0.02, 0.04  # it ends near none, to settle into a local optimum
    breadths = (1.5, 3, 2, 8)
    first_work, first_sweeps = 100_000_000, 4_000  # of an episode: whichever is less
    growth, most_growths = 1.8, 6  # a round: one long episode ends better than several short ones
    least_sweeps, early_growth, full_sweeps = 25, 3, 300  # where that work gives too few
    share, first_share = 1.5, 8.0  # an episode yields little until it ends


class ShortfallTuning:
    # No one core or style wins everywhere, so episodes cycle through them.
    breadths = (2, 3, 1.5, 2, 5)
    styles = (
        ShortfallStyle(swaps_jointly=True),
        ShortfallStyle(),
        ShortfallStyle(swaps_jointly=True, firmness=1000),
    )
    # Work without a gain that ends an episode. It grows, as later gains take longer.
    first_patience, growth, most_growths = 100_000_000, 1.3, 12
    share, lesser_share = 2.0, 0.3  # the latter where another search suits the model better


class SoftassignTuning:
    # As shares of the usual cost in the LP's solution. It settles where two runs in three succeed.
    first_temperature, after_success, after_failure = 0.15, 0.92, 1.18
    coldest, hottest = 0.01, 1.0
    noise = 0.25  # in temperatures: makes each run differ
    breadth = 25  # a partition needs odd pieces, whose reduced costs are high
    first_sweeps, growth, most_growths = 1_500, 1.4, 8
    least_share, share_per_gap, most_share = 0.2, 40, 4.0  # across a narrow gap the tree is faster


class NeighbourhoodTuning:
    least_size, most_size = 8, 50  # in columns of the cover
    most_patches = 3
    breadth, exact_breadth = 5, 25
    least_sweeps, most_sweeps, most_work = 200, 4_000, 200_000_000
    after_gain, after_none = 0.85, 1.06  # factors for the sweeps
    heat = (0.5, 1.3)  # times the temperature that suits the whole
    share, share_when_large = 0.3, 0.7
    # Beyond so many chosen columns and rows, gains in one place hide behind losses in another.
    large, many_rows = 300, 2_000
    most_scale = 8  # a region grows with a large cover, as cutting it out costs more


class TreeRegionTuning:
    # In columns of the cover. It settles where half of the trees end.
    first_size, after_proof, after_failure = 12, 1.06, 0.94
    work = 30_000_000
    share, share_of_partition = 0.1, 0.5


class RecombiningTuning:
    best, latest = 10, 10  # of the results that the elite holds: a poor one has good patches too
    tries, sweeps = 2, 1_000  # for each new cover among the elite
    most_work, tree_work = 500_000_000, 100_000_000
    share = 1.0

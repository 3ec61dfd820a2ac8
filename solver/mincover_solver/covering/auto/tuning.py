"""The tuned numbers of `auto`, by member. None of them bears on whether an answer is right.

A share is a claim on time, relative to the other members'. A unit of work is a nanosecond or two.
A gap is between the best cover and the Lagrangian bound, as a share of that cover's cost.
"""

from typing import NamedTuple

from mincover_solver.covering.heuristics.weighting import WeightingStyle


class BoundTuning:
    rough = 2e-3  # gain a round, of the bound, below which duals are good enough to steer by
    fine = 2e-5  # and below which the certificate is as good as the LP's
    memories = (0.1, 0.02, 0.005)  # each ascent starts where the last ended, and averages longer
    work_per_nonzero_offered = 60  # an offer is priced several times on its way through the gate
    awaited_share = 1.0  # while the others wait for duals
    unawaited_share, share = 0.8, 0.4  # before there are duals, and after
    polishing_share = 0.15


class WeightingTuning:
    # No one core or style wins everywhere, so episodes cycle through them.
    columns_per_row = (10, 5, 20, 10, 50, 7, 100)
    styles = (
        WeightingStyle(),
        WeightingStyle(tenure=3, raises_one_row=True),
        WeightingStyle(tenure=3),
        WeightingStyle(size_bias=0.3),
        WeightingStyle(swaps_jointly=True),
        WeightingStyle(raises_one_row=True),
    )
    # With similar costs, whole swaps under slowly rising weights find the last few sets. They are
    # slow to start, and need columns that the duals think poorly of.
    patient = WeightingStyle(tenure=2, swaps_jointly=True, raises_one_row=True)
    steady = patient._replace(tenure=3, raises_when_stuck=True, first_weight=10)
    patient_styles = (steady, patient, steady, steady)
    patient_factor, patient_per_row = 4, 100  # for their patience, and for their core
    most_growths_if_patient = 12  # each starts afresh, and many starts beat a long one
    # A large cover has thousands of local optima at once, and a raise must not upset them all.
    gentle = WeightingStyle(
        swaps_jointly=True, raises_one_row=True, raises_when_stuck=True, first_weight=200
    )
    # In a large cover some small column is always cheaper to drop than a large one, which so
    # stays for ever. The bias gets such hubs moving.
    large_styles = (
        patient,
        WeightingStyle(size_bias=0.5),
        WeightingStyle(swaps_jointly=True),
        WeightingStyle(size_bias=0.3),
        WeightingStyle(tenure=3),
    )
    rows_per_dense_column = 20  # with smaller columns, swaps mend faster than raises upset
    dense_large_styles = (gentle, *large_styles[:2], gentle, *large_styles[2:])
    wide_gap, wide_core = 0.15, 3  # with similar costs, reduced costs then say little: keep more
    tied = 1e-3  # of its cost: reduced costs this small, as under symmetry, cannot rank a column
    # Work without a gain that ends an episode. It grows, as later gains take longer.
    first_patience, patience_growth, most_growths = 30_000_000, 1.15, 40
    patience_per_nonzero = 500  # for a large cover, whose every region needs its turn
    work_per_nonzero_merged = 60  # keeps merging to a few percent of the work
    # The wider the gap, the less the other members can do with their duals.
    least_share, share_per_gap, most_share = 0.3, 8, 2.0
    leading_share = 3.0  # where duals cannot guide the other heuristics at all


class SwapTuning:
    # In mean costs of the cover's columns: it adds one that frees nothing once in 100 to 2,500
    # tries. The last sweeps are frozen, to settle into a local optimum.
    hot, cold, frozen, share_frozen = 0.25, 0.14, 1e-9, 0.05
    first_sweeps, sweeps_growth = 12, 4  # so that some run suits whatever time there is
    near = 1.0002  # a run that ends this near the best cover keeps up
    share, lagging_share = 3.5, 0.3


class SymmetryTuning:
    team_work = 100_000_000  # most small problems are solved before that
    # A few random symmetries generate nearly all. They can be slow to find, so it starts with two.
    first_generators, generators, most_paths = 2, 6, 100
    share_for_generators = 0.25  # of its work, once it has started
    least_orbits, most_orbits = 20, 0.35  # the second as a share of the columns
    most_misses = 500  # groups in a row that have too few or too many
    groups_kept, breeding = 8, 0.8  # the best, and the share of groups that are grown from one
    most_subgroups, promising = 4, 1.003  # tried from a cover that is this near the best
    style, patience_per_nonzero = WeightingStyle(tenure=3), 300
    near = 1.01  # a cover this near the best keeps the member's share
    share_per_scale = 0.2  # of its work, at most, for groups with about the same number of orbits
    seeking_share, share, lagging_share = 1.0, 6.0, 0.2
    trial_work_per_nonzero = 10_000  # before it can be called lagging


class RegionSizing(NamedTuple):
    first_size: float  # in columns of the cover
    most_rows: int  # of a region, so that it does not hold the other members up
    # Factors for the size, after an easy region and a hard one.
    after_easy: float
    after_hard: float


class RefiningTuning:
    dives = RegionSizing(1_000, 5_000, 1.02, 0.92)  # settles where four dives in five succeed
    trees = RegionSizing(10, 2_000, 1.03, 0.985)  # settles where a third of the trees end
    graphs = RegionSizing(200, 8_000, 1.03, 0.9)
    graph_share, graph_work, most_vertices = 0.7, 10_000_000, 4_000
    weighting = RegionSizing(500, 5_000, 1, 1)
    vast_cover = 2_000  # columns; a smaller one is searched well enough as a whole
    region_style = WeightingTuning.gentle._replace(tenure=3, first_weight=30)
    merges_per_region, work_per_freed = 8, 2_000  # for each column, between two merges
    weighting_share, weighting_share_per_credit = 1.0, 40
    dive_share, tree_share = 2.0, 0.8
    wide_gap, unguided = 0.05, 0.15  # with duals that far off, it keeps this much of its share
    # Where sets cost only a few steps, covers tie everywhere, and trees only hold the dives up.
    few_steps, tied = 10, 1 / 8
    precision = 1e-3  # of a region's duals, which only steer
    work_per_region = 400_000  # of the Python around the kernels
    size_spread = 0.3  # so that regions around one column differ
    least_draw = 0.1  # a column with no share of the gap is still drawn at times
    scattered, scattered_from = 0.9, 0.25  # how often a region of that share of the cover is
    kick = 2  # a kick frees this many times the columns, and accepts this many times their cost
    tree_columns_per_row, tree_work = 30, 3_000_000  # about one slice


class WalkTuning:
    pool_per_row = 100  # columns that a region may use
    links_per_row = 40  # columns that a region grows through
    shrunk = 0.7  # of the fixing threshold: the pool is then worth choosing again
    sweeps_before_kick = 10  # times that the whole cover has been freed, to no avail
    ends_kept, least_ends = 10, 3  # covers at which it got stuck
    crossover = 0.7  # the share of kicks that cross the best cover with one of those


class HighsTuning:
    # Most small instances are solved before the first, and the process is up by the second.
    work_before_starting, work_before_using = 100_000_000, 400_000_000
    most_rows = 10_000  # beyond it, the simplex takes longer than most jobs
    tight_gap = 0.005  # where the last digits of the bound decide
    tight_share, share = 1.0, 0.25


class ProverTuning:
    shrunk = 0.7  # of the fixing threshold: a better cover or bound has made a fresh start pay


class TreeShares(NamedTuple):
    unsettled: float  # while better covers still turn up, each of which shrinks the tree
    settled: float
    hopeless: float


class TreeTuning:
    hopeful_work = 1e11  # a tree that looks larger will not end within a usual limit
    lagrangian = TreeShares(0.5, 3.0, 0.05)
    most_nonzeros = 500_000  # beyond it, one node takes longer than a slice may
    bitsets = TreeShares(2.0, 20.0, 0.1)  # where they apply, covers are easy and proofs are not
    most_vertices = 2_000  # a node passes over a table of every pair
    most_bits = 4_000_000  # rows times columns
    # Its bound counts sets and not costs, so the cutoff must pay for few more than a cover has.
    few_sets, spare_sets = 12, 2


class DeepeningTuning:
    first_rise = 0.02  # of the gap
    growth, cheap_work = 2.5, 10_000_000  # a level that costs less, or less than that, was too low
    after_cheap, after_dear = 1.5, 0.7  # factors for the rise, which about cancel in turn
    # It earns its time by the share of the gap that a level closes.
    share_per_gap_closed, least_share, most_share = 50, 0.05, 10.0


class CutTuning:
    team_work = 100_000_000  # most small problems are solved before that
    most_nonzeros = 2_000_000  # beyond it, building the rows anew holds a stop up
    # It goes on while this many rounds close that share of the gap, and is paying above the next.
    rounds, least_closed, paying = 4, 0.005, 0.05
    share, paying_share = 0.15, 0.5
    unsettled_share = 0.01  # where sets are many, cuts gain little, and covers come first


class CoreGuidedTuning:
    columns_per_row = 12  # on average; longer rows make long cores, and counters over them are weak
    most_columns, most_nonzeros = 20_000, 200_000  # each call passes over every term
    run_work, team_work = 100_000_000, 10_000_000  # most small problems are solved before that
    helpers = 3  # processes at once, beyond one a thread, so that no hard part blocks the rest
    share, level_share, hopeless_share = 10.0, 2.0, 0.1
    # It is hopeful while the gap is within `patience` times what it has closed since it had done
    # the share `earlier` of its work.
    earlier, patience = 0.5, 2
    # And across this last gap, which takes a few long calls. If the LP proves as much as it has,
    # what is missing is likely a cover, and it is only level with the heuristics.
    last_steps, last_gap = 3, 0.01
    trial_work_per_column = 100_000  # the first counters cost about this, and gain nothing yet


class LpTreeTuning:
    most_rows = 1_500  # beyond it, pivots are so slow that a tree needs a gap this much tighter
    most_rows_if_tight, tight_gap, tight_share = 10_000, 0.005, 1.0
    most_nonzeros_if_tight = 50_000
    columns_per_row = 12  # each pivot passes over every column
    gap = 0.02  # across a wider one, volume steps are the cheaper bound
    most_share, unsettled = 40.0, 3  # the tighter the gap, the smaller its tree
    hopeful_work, hopeless_share = 4e9, 0.5

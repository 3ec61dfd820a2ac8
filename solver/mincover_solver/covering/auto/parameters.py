"""The tuned numbers of `auto` on plain covering, by member.

A gap is between the best cover and the Lagrangian bound, as a share of that cover's cost.
"""

from typing import NamedTuple

from mincover_solver.core.parameters import Parameters
from mincover_solver.covering.heuristics.weighted_cover import WeightingStyle

# With similar costs, joint swaps under slowly rising weights find the last few sets.
_PATIENT = WeightingStyle(tenure=2, swaps_jointly=True, raises_one_row=True)
_STEADY = _PATIENT._replace(tenure=3, raises_when_stuck=True, first_weight=10)
# A large cover has thousands of local optima at once, and a raise must not upset them all.
_GENTLE = _STEADY._replace(tenure=1, first_weight=200)
Styles = tuple[WeightingStyle, ...]


class BoundParameters(Parameters):
    rough: float = 2e-3  # gain a round, of the bound, below which duals are good enough to steer by
    fine: float = 2e-5  # and below which the certificate is as good as the LP's
    memories: tuple[float, ...] = (0.1, 0.02, 0.005)  # each ascent averages longer than the last
    work_per_nonzero_offered: int = 60  # an offer is priced several times on its way to the gate
    awaited_share: float = 1.0  # while the others wait for duals
    unawaited_share: float = 0.8  # before there are duals, where none waits for them
    share: float = 0.4  # once they are rough
    polishing_share: float = 0.15  # once only the certificate gains


class WeightingParameters(Parameters):
    # No one core or style wins everywhere, so episodes cycle through them.
    columns_per_row: tuple[int, ...] = (10, 5, 20, 10, 50, 7, 100)
    styles: Styles = (
        WeightingStyle(),
        WeightingStyle(tenure=3, raises_one_row=True),
        WeightingStyle(tenure=3),
        WeightingStyle(size_bias=0.3),
        WeightingStyle(swaps_jointly=True),
        WeightingStyle(raises_one_row=True),
    )
    patient_styles: Styles = (_STEADY, _PATIENT, _STEADY, _STEADY)  # added for similar costs
    patient_factor: int = 4  # for their patience, as they are slow to start
    patient_per_row: int = 100  # they need columns that the duals think poorly of
    most_growths_if_patient: int = 12  # each starts afresh, and many starts beat a long one
    # In a large cover some small column is always cheaper to drop than a large one, which so
    # stays for ever. The bias gets such hubs moving.
    large_styles: Styles = (
        _PATIENT,
        WeightingStyle(size_bias=0.5),
        WeightingStyle(swaps_jointly=True),
        WeightingStyle(size_bias=0.3),
        WeightingStyle(tenure=3),
    )
    rows_per_dense_column: int = 20  # with smaller columns, swaps mend faster than raises upset
    # Annealing has taken what gentle weights would gain first, so they come second.
    dense_large_styles: Styles = (_PATIENT, _GENTLE, large_styles[1], _GENTLE, *large_styles[2:])
    wide_gap: float = 0.15  # with similar costs, reduced costs then say little
    wide_core: int = 3  # so the core keeps this many times more
    tied: float = 1e-3  # of its cost: reduced costs this small cannot rank a column
    first_patience: int = 30_000_000  # work without a gain that ends an episode
    patience_growth: float = 1.15  # later gains take longer
    most_growths: int = 40  # so that every style still gets its turn
    patience_per_nonzero: int = 500  # for a large cover, whose every region needs its turn
    work_per_nonzero_merged: int = 60  # keeps merging to a few percent of the work
    slice_per_nonzero: int = 10_000  # A whole slice would outlast the proof of a tiny problem.
    least_share: float = 0.3  # across no gap
    share_per_gap: float = 8  # the wider it is, the less the others can do with their duals
    most_share: float = 2.0  # level with the dives
    unguided_gap: float = 0.05  # with similar costs, a wider one lets it lead
    leading_share: float = 3.0  # where duals cannot guide the other heuristics at all


class SymmetryParameters(Parameters):
    team_work: int = 100_000_000  # most small problems are solved before that
    first_generators: int = 2  # they can be slow to find, so it starts with these
    generators: int = 6  # a few random symmetries generate nearly all
    most_paths: int = 100  # tries at them
    share_for_generators: float = 0.25  # of its work, once it has started
    least_orbits: int = 20  # fewer leave too little to choose from
    most_orbits: float = 0.35  # of the columns; more hardly shrink the problem
    most_misses: int = 500  # groups in a row that have too few or too many
    groups_kept: int = 8  # those with the best covers
    breeding: float = 0.8  # the share of groups that are grown from one of them
    most_subgroups: int = 4  # tried from a good cover
    promising: float = 1.003  # which is one this near the best
    style: WeightingStyle = WeightingStyle(tenure=3)  # of row weighting on the orbits
    patience_per_nonzero: int = 300  # work without a gain that ends a group's search
    near: float = 1.01  # a cover this near the best keeps the member's share
    share_per_scale: float = 0.2  # of its work, at most, for groups with about as many orbits
    seeking_share: float = 1.0  # most instances have no symmetry
    share: float = 6.0  # where there is some, it often holds the best cover
    lagging_share: float = 0.2  # once its covers have fallen behind
    trial_work_per_nonzero: int = 10_000  # before it can be called lagging


class RefiningParameters(Parameters):
    first_size: float = 500  # in columns of the cover
    most_rows: int = 5_000  # of a region, so that it does not hold the other members up
    share: float = 1.0  # until it gains
    wide_gap: float = 0.05  # duals this far off guide it no longer
    unguided: float = 0.15  # it then keeps this much of its share
    work_per_region: int = 400_000  # of the Python around the kernels
    size_spread: float = 0.3  # so that regions around one column differ
    least_draw: float = 0.1  # a column with no share of the gap is still drawn at times
    scattered_from: float = 0.25  # a region of this share of the cover need not hang together
    scattered: float = 0.9  # how often it is scattered
    kick: int = 2  # a kick frees this many times the columns, and accepts as many times their cost


class RegionWeightingParameters(RefiningParameters):
    vast_cover: int = 2_000  # columns; a smaller one is searched well enough as a whole
    style: WeightingStyle = _GENTLE._replace(tenure=3, first_weight=30)  # for a smaller cover
    merges_per_region: int = 8  # each keeps the gains that losses elsewhere hide
    work_per_freed: int = 2_000  # for each column, between two merges
    share_per_credit: float = 40  # where it gains at all, it is the best member


class RegionAnnealingParameters(RefiningParameters):
    first_size: float = 6_000  # a region's rim is held, so the wider the better
    most_rows: int = 40_000  # so that it stays in the processor's cache
    weight: float = 2.6  # of an uncovered row, in mean costs, if each column holds one row
    weight_power: float = 0.75  # it falls so with the rows that a chosen column holds
    most_weight: float = 0.9  # from 1 on, an uncovered row would be no short cut
    temperatures: tuple[float, float] = (0.19, 0.1)  # times the weight's root; it sets between them
    rise: float = 3.0  # of the weight of a row that stays uncovered throughout
    freezing: float = 0.05  # of the sweeps, added to settle into a local optimum
    first_sweeps: int = 200  # with fewer, row weighting is ahead everywhere
    growth: float = 3  # for each pass over the cover: one long episode beats several short ones
    most_sweeps: int = 50_000  # so that episodes still end
    share: float = 2.0  # until it is judged
    after_win: float = 3  # a factor for the share, if it gained faster than the others
    after_loss: float = 0.5  # and if not
    least_share: float = 0.25  # the others may yet stall
    most_share: float = 40.0  # they would only mend what the next episode melts


class DiveParameters(RefiningParameters):
    first_size: float = 1_000  # most covers are freed whole at first
    after_easy: float = 1.02  # a factor for the size
    after_hard: float = 0.92  # so it settles where four dives in five succeed
    share: float = 2.0  # where duals guide it, it finds most of the better covers


class RegionTreeParameters(RefiningParameters):
    first_size: float = 10  # a tree grows fast with its region
    most_rows: int = 2_000  # so that its root is bounded within a slice
    after_easy: float = 1.03  # a factor for the size
    after_hard: float = 0.985  # so it settles where a third of the trees end
    share: float = 0.8  # below the dives, whose covers it polishes
    few_steps: int = 10  # where sets cost no more steps, covers tie everywhere
    tied: float = 1 / 8  # of its share there, as trees only hold the dives up
    precision: float = 1e-3  # of a region's duals, which only steer
    columns_per_row: int = 30  # the core of a tree
    work: int = 3_000_000  # about one slice


class WalkParameters(Parameters):
    pool_per_row: int = 100  # columns that a region may use
    links_per_row: int = 40  # columns that a region grows through
    shrunk: float = 0.7  # of the fixing threshold: the pool is then worth choosing again
    sweeps_before_kick: float = 10  # times that the whole cover has been freed, to no avail
    ends_kept: int = 10  # covers at which it got stuck
    least_ends: int = 3  # fewer are too alike to cross
    crossover: float = 0.7  # the share of kicks that cross the best cover with one of those


class HighsParameters(Parameters):
    work_before_starting: int = 100_000_000  # most small instances are solved before that
    work_before_using: int = 400_000_000  # the process is up by then
    most_rows: int = 10_000  # beyond it, the simplex takes longer than most jobs
    tight_gap: float = 0.005  # where the last digits of the bound decide
    tight_share: float = 1.0  # there
    share: float = 0.25  # elsewhere, it serves the certificate


class TreeShares(NamedTuple):
    unsettled: float  # while better covers still turn up, each of which shrinks the tree
    settled: float
    hopeless: float


class TreeParameters(Parameters):
    shrunk: float = 0.7  # of the fixing threshold: a fresh start then pays, for every prover
    hopeful_work: float = 1e11  # a tree that looks larger will not end within a usual limit
    lagrangian: TreeShares = TreeShares(0.5, 3.0, 0.05)  # above the heuristics, once they stall
    most_nonzeros: int = 500_000  # beyond it, one node takes longer than a slice may
    bitsets: TreeShares = TreeShares(2.0, 20.0, 0.1)  # covers are easy there, and proofs are not
    most_vertices: int = 2_000  # a node passes over a table of every pair
    most_bits: int = 4_000_000  # rows times columns
    few_sets: int = 12  # the most that the cutoff may pay for, as the bound counts sets
    spare_sets: int = 2  # and the most beyond those of the best cover


class DeepeningParameters(Parameters):
    first_rise: float = 0.02  # of the gap
    growth: float = 2.5  # a level that costs less than this times the last was too low
    cheap_work: int = 10_000_000  # and so was one that costs less than this
    after_cheap: float = 1.5  # the factor for the rise then
    after_dear: float = 0.7  # and otherwise, so that the two about cancel
    share_per_gap_closed: float = 50  # it earns its time by the share that a level closes
    least_share: float = 0.05  # as for a hopeless tree
    most_share: float = 10.0  # the heuristics still get a turn


class CoreGuidedParameters(Parameters):
    columns_per_row: int = 12  # on average; counters over longer rows are weak
    most_columns: int = 20_000  # each call passes over every term
    most_nonzeros: int = 200_000  # and over every clause
    run_work: int = 100_000_000  # most small problems are solved before that
    team_work: int = 10_000_000  # and most small components before that
    helpers: int = 3  # processes beyond one a thread, so that no hard component blocks the rest
    share: float = 10.0  # while it is hopeful
    level_share: float = 2.0  # where the LP proves as much, a cover is likely what is missing
    hopeless_share: float = 0.1  # a better cover may yet bring the end in sight
    earlier: float = 0.5  # its pace is measured from this share of its work on
    patience: float = 2  # it is hopeful while the gap is within this times what it closed since
    last_steps: int = 3  # and across this last gap, which takes a few long calls
    last_gap: float = 0.01  # or this one, as a share
    trial_work_per_column: int = 100_000  # the first counters cost this, and gain nothing yet


class LpTreeParameters(Parameters):
    most_rows: int = 1_500  # beyond it, pivots are so slow that a tree needs a tight gap
    tight_gap: float = 0.005  # which is this
    tight_share: float = 1.0  # there
    most_rows_if_tight: int = 10_000  # beyond it, the root takes longer than most jobs
    most_nonzeros_if_tight: int = 50_000  # only a sparse basis is quick at that size
    columns_per_row: int = 12  # each pivot passes over every column
    gap: float = 0.02  # across a wider one, volume steps are the cheaper bound
    most_share: float = 40.0  # the tighter the gap, the smaller its tree
    unsettled: float = 3  # divides its share while better covers still turn up
    hopeful_work: float = (
        4e9  # most trees that end at all have ended by then; then the outlook decides
    )
    gap_if_narrow: float = 0.05  # up to the cutoff: with few sets, as on maps, cuts close that
    most_rows_if_narrow: int = 2_000  # with so few columns, pivots are quicker
    long_row: float = 8  # columns; with fewer, core-guided search is the better prover
    work_if_costs_differ: float = 5e8  # most such problems fall to the Lagrangian tree before that

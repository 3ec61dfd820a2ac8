"""The tuned numbers of further covers."""

from mincover_solver.core.parameters import Parameters


class TurnParameters(Parameters):
    main_share: float = 0.5  # the main answer's share of a round
    main_share_beside_curve: float = 0.2  # a curve is many solves, each about as hard as that one
    first_round_seconds: float = 60  # so that further covers do not wait for half of a long job
    round_growth: float = 4  # each turn of the main answer starts afresh, so they must be few
    lead: int = 200_000_000  # how far one inquiry gets ahead of another before they change places


class SubproblemParameters(Parameters):
    work_to_set_up: int = 3_000_000  # of Python
    least_work: int = 2_000_000  # beyond its allowance, for a first cover
    work_per_nonzero: int = 40  # likewise
    worth_threads: int = 50_000_000  # a shorter solve uses one
    shown_after: int = 1_000_000_000  # from here on a better cover does not wait for its end


class RegionParameters(Parameters):
    core_per_row: int = 10  # each row's best sets
    core_by_rank: int = 5  # and this many for each row of the best of all
    least_core: int = 2_000  # a smaller instance is its own core
    far_sets: float = 0.25  # the share drawn from anywhere, where a limit links all the sets
    work_per_set: int = 1_500_000  # a region's allowance
    share_when_proved: float = 0.5  # of the work of solves of the original, which regions earn
    share_when_open: float = 6.0  # beside an unproved answer, those solves seldom end
    quick_work: int = 30_000_000  # solves that end sooner earn them little
    least_work: int = 1_000_000  # namely the share of this
    most_credit: float = 1e9  # so that proofs never wait long


class ProofParameters(Parameters):
    first_work: int = 30_000_000  # of a first try at a subproblem's proof
    work_per_nonzero: int = 200  # added to that, for presolve and a bound
    growth: int = 4  # after each failure, which bounds the work done twice


class AlternativesParameters(Parameters):
    least_region: int = 2  # in sets
    most_region: int = 60  # sizes are drawn evenly by their logarithm
    reward: float = 6.0  # times its work, which a region that gains earns for further ones
    patience: float = 2e9  # the least work without a gain that ends it beside an unproved answer


class ExplainParameters(Parameters):
    first_region: int = 3  # in sets: most can be replaced by their neighbours
    growth: float = 2.5  # from one round of regions to the next
    reward: float = 1.0  # times its work, which a region that gains earns for further ones


class CurveParameters(Parameters):
    first_pass: float = 0.15  # of the time, to learn which points are hard
    least_gap: float = 0.001  # a point's claim on time is its gap, but at least this
    most_gap: float = 0.01  # and at most this, or one hard point would take it all

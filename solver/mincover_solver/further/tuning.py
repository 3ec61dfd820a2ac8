"""The tuned numbers of further covers. None of them bears on whether an answer is right.

A unit of work is a nanosecond or two.
"""


class TurnTuning:
    # The main answer's share of a round. A curve is many solves, each about as hard as that one.
    main_share, main_share_beside_curve = 0.5, 0.2
    # A long job goes in rounds, so that its further covers do not wait for half of it.
    first_round_seconds, round_growth = 60, 4
    lead = 200_000_000  # how far one inquiry gets ahead of another before they change places


class SubproblemTuning:
    work_to_set_up = 3_000_000  # of Python
    # Beyond its allowance, a subproblem gets this much for a first cover.
    least_work, work_per_nonzero = 2_000_000, 40
    worth_threads = 50_000_000
    shown_after = (
        1_000_000_000  # from here on a better cover does not wait for the subproblem's end
    )


class RegionTuning:
    core_per_row, core_by_rank, least_core = 10, 5, 2_000  # the second is also for each row
    walks_per_set, most_steps = 6, 12
    far_sets = 0.25  # the share drawn from anywhere, where a limit links all the sets
    work_per_set = 1_500_000
    # They earn a share of the work of whole solves, but little of those that end this quickly.
    share_when_proved, share_when_open = 0.5, 6.0
    quick_work, least_work = 30_000_000, 1_000_000
    most_credit = 1e9


class ProofTuning:
    first_work, work_per_nonzero, growth = 30_000_000, 200, 4


class AlternativesTuning:
    least_region, most_region = 2, 60  # in sets
    reward = 6.0
    patience = 2e9  # the least work without a gain that ends the search beside an unproved answer


class ExplainTuning:
    first_region, growth = 3, 2.5
    reward = 1.0


class CurveTuning:
    first_pass = 0.15  # of the time, to learn which points are hard
    least_gap, most_gap = 0.001, 0.01  # a point's claim on time is its gap, within these

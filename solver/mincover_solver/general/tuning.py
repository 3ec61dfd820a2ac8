"""The tuned numbers of the prover. Work is in units of about a nanosecond."""


class MipProverTuning:
    # Its share until the tree can be judged, which fades once that has taken long.
    first_share = 0.5
    first_work = 1_500_000_000
    judged_after = 200_000_000
    # Its share with a proof in sight. Farther off, it falls with the square of the distance.
    hopeful_share = 2.0
    hopeful_doublings = 6
    hopeless_share = 0.08
    # Where local search finds it hard to obey the rules at all, the tree finds the best covers.
    leading = 4.0  # times these shares
    share_without_cover = 1.0  # at least
    # Above this it waits for multipliers, which fix columns, unless it leads.
    quick_nonzeros = 100_000
    # Beyond these the root's LP takes minutes, and a pass over the MIP delays a cancel.
    most_rows = 20_000
    most_nonzeros = 2_500_000
    shrunk = 0.8  # it looks again when the fixing threshold has fallen to this share

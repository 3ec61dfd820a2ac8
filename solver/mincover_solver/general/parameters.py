"""The tuned numbers of the prover."""

from mincover_solver.core.parameters import Parameters


class MipProverParameters(Parameters):
    first_share: float = 0.5  # until the tree can be judged
    first_work: int = 1_500_000_000  # that share fades once this has passed
    judged_after: int = 200_000_000  # of work beyond the root
    hopeful_share: float = 2.0  # with a proof in sight; it falls with the square of the distance
    hopeful_doublings: float = 6  # of the work: that far off is in sight
    hopeless_share: float = 0.08  # the bound still rises
    leading: float = 4.0  # times these shares, where local search can hardly obey the rules
    share_without_cover: float = 1.0  # at least
    quick_nonzeros: int = 100_000  # above this it waits for multipliers, unless it leads
    most_rows: int = 20_000  # beyond it, the root's LP takes minutes
    most_nonzeros: int = 2_500_000  # beyond it, a pass over the MIP delays a cancel
    shrunk: float = 0.8  # it looks again when the fixing threshold has fallen to this share

"""The tuned numbers of the prover."""

from mincover_solver.core.parameters import Parameters


class MipProverParameters(Parameters):
    leading: float = 4.0  # times the outlook's share, where local search can hardly obey the rules
    share_without_cover: float = 1.0  # at least
    quick_nonzeros: int = 100_000  # above this it waits for multipliers, unless it leads
    most_rows: int = 20_000  # beyond it, the root's LP takes minutes
    most_nonzeros: int = 2_500_000  # beyond it, a pass over the MIP delays a cancel
    gap_on_maps: float = 0.01  # cuts and regions close that, once no better cover turns up
    columns_per_row_on_maps: float = 1.2  # cuts are tried only up to about there
    most_rows_on_maps: int = 3_000  # beyond it, the root alone takes most of a minute
    shrunk: float = 0.8  # it looks again when the fixing threshold has fallen to this share

"""The tuned numbers of the search for the smallest radius."""

from mincover_solver.core.parameters import Parameters
from mincover_solver.covering.heuristics.weighting import WeightingStyle

_JOINT = WeightingStyle(tenure=2, swaps_jointly=True, raises_one_row=True)
_STEADY = _JOINT._replace(tenure=3, raises_when_stuck=True, first_weight=10)


class RadiusParameters(Parameters):
    descent_share: float = 1.0  # its work, for each unit of the bisection's
    steps: tuple[float, ...] = (0.25, 0.08, 0.02, 0.0)  # of the gap, below the best radius
    styles: tuple[WeightingStyle, ...] = (_STEADY, _JOINT)
    least_patience: int = 40_000_000  # work at one radius
    patience_share: float = 0.15  # of the descent's work so far, at the last step
    most_pairs: int = 2_000_000  # with more, the descent too adds elements as they are missed
    first_proof_work: int = 60_000_000  # for one sub-solve
    proof_growth: float = 2.5
    failures_per_level: int = 3  # sub-solves that run out of work before it grows
    spare_reach: float = 1.15  # pairs are fetched this far past a radius, for the next ones
    least_new_elements: int = 8  # in a round, as a round has a cost of its own
    first_turn: int = 100_000_000  # of each point of a curve
    turn_growth: int = 4

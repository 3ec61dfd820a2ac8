"""The tuned numbers of the search for the smallest radius."""

from mincover_solver.core.parameters import Parameters
from mincover_solver.covering.heuristics.weighted_cover import WeightingStyle

_JOINT = WeightingStyle(tenure=2, swaps_jointly=True, raises_one_row=True)
_STEADY = _JOINT._replace(tenure=3, raises_when_stuck=True, first_weight=10)


class RadiusParameters(Parameters):
    descent_share: float = 1.0  # its work, for each unit of the bisection's
    share_beside_lp: float = 4.0  # once the LP has given its bound, which exact solves seldom pass
    steps: tuple[float, ...] = (0.25, 0.08, 0.02, 0.0)  # of the gap, below the best radius
    styles: tuple[WeightingStyle, ...] = (_STEADY, _JOINT)
    least_patience: int = 40_000_000  # work at one radius
    patience_share: float = 0.15  # of the descent's work so far, at the last step
    patience_per_setup: float = 2.0  # so that most of its work is not presolve
    many_pairs: int = 1_500_000  # with more, the LP gives the bound, and the descent its sets
    bound_step: float = 0.002  # of the radius. The LP's bisection ends at this width
    sets_per_element: tuple[int, ...] = (10, 0, 30, 0, 0)  # in a core, by turns. 0 is for all
    most_pairs: int = 6_000_000  # with more, elements are always added as they are missed
    work_per_pair: float = 400  # a sub-solve that has this much takes every element
    first_proof_work: int = 60_000_000  # for one sub-solve
    proof_growth: float = 2.5
    least_room: float = 0.1  # of the gap. With less between the bound and a failure, work grows
    next_room: float = 0.6  # of the gap, once it has grown
    hopeful_gap: float = 0.02  # within it, one proof may end the search
    spare_reach: float = 1.15  # pairs are fetched this far past a radius, for the next ones
    least_new_elements: int = 8  # in a round, as a round has a cost of its own
    first_turn: int = 100_000_000  # of each point of a curve, explanation or branch
    turn_growth: int = 4
    elements_per_swap: int = 32  # of those that a set served, which choose its successor
    fillers: int = 16  # sets that are tried for each one that is added to shorten the travel
    successors: int = 3  # sets that are tried in its place

    def turn(self, number: int) -> float:
        return self.first_turn * float(self.turn_growth) ** min(number, 20)


class FractionalParameters(Parameters):
    precision: float = 0.005  # of each solve
    most_rounds: int = 12  # likewise
    first_solves: int = 6  # for a first core. Each adds elements
    hope: float = 6.0  # times the gain from the last new elements, which all the others may bring
    short_share: float = 0.95  # of its demand. An element that gets less may be added
    least_value: float = 0.01  # of a set that is in use
    leading_value: float = 0.05  # of one that brings a new element in each round

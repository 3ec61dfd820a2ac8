"""The names and options of the search methods."""

from functools import partial

from pydantic import Field

from mincover_solver.catalog.method import Method
from mincover_solver.catalog.options import (
    UMETANI_YAGIURA,
    YELBAY,
    Count,
    Factor,
    Flag,
    PerElement,
    PositiveShare,
    Share,
)
from mincover_solver.model.validation import StrictModel


class RoundOptions(StrictModel):
    """When to stop."""

    rounds: Count | None = None
    """Stop after this many rounds. By default, go on until a limit or a proof."""


class WedelinOptions(RoundOptions):
    """How fast the costs get distorted in a round."""

    sweeps: Count = 200
    """Passes over the elements in a round, while the distortion rises from 0 to its most."""
    distortion: float = Field(default=0.6, gt=0, lt=1, strict=True)
    """The most distortion (Wedelin's kappa)."""


class CnsOptions(RoundOptions):
    """The size of the fixed core, and the effort between fixings. A round fixes a whole cover."""

    sets_per_element: PerElement = 10
    """The core holds this many sets of least reduced cost for each element."""
    iterations: Count = 30
    """Primal-dual subgradient iterations before each fixing."""


class CftOptions(RoundOptions):
    """The effort of the three phases. A round runs them on the sets that refinement frees."""

    covers_per_phase: Count = 100
    """Greedy covers in each heuristic phase."""
    first_fixed_share: Share = 0.3
    """After an improvement, refinement keeps sets of the best cover on this share of elements."""


class ThreeFlipOptions(RoundOptions):
    """The neighbourhood and the core. A round searches one core."""

    flips: int = Field(default=3, ge=1, le=3, strict=True)
    """The most sets that one move adds and drops."""
    searches_per_round: Count = 300
    """Local searches, each followed by a change of the penalties."""


class TabuOptions(RoundOptions):
    """The tabu search of a round, which follows a run of the subgradient method."""

    tenure: Count = 3
    """A flipped set stays as it is for between this many flips and twice as many."""
    depth: Count = 3
    """A swing drops up to this many sets, and then more until it is under the best cost."""
    swings_per_round: Count = 20_000
    """Swings out of the feasible region and back."""


class AnnealingOptions(RoundOptions):
    """The move and the cooling. A round cools once, from the best cover."""

    removed_share: PositiveShare = 0.3
    """A move drops this share of the cover, and 50 sets at most."""
    cost_factor: Factor = 2.0
    """A move adds no set dearer than this times the dearest of the cover."""
    temperature: PositiveShare = 0.3
    """The first temperature, as a share of the mean cost in the cover."""
    cooling: float = Field(default=0.9, gt=0, lt=1, strict=True)
    """The factor from one temperature to the next. A round ends at a hundredth of the first."""
    moves_per_temperature: Count = 100
    """Moves between two coolings."""
    morphing: Flag = False
    """Before rebuilding, swap sets for similar ones that lower the cost per covered element."""


class MetaRapsOptions(RoundOptions):
    """The randomness and the neighbour search. A round builds one cover and improves it."""

    priority: Share = 0.05
    """The probability that a step takes the set of best score."""
    restriction: Share = 0.15
    """Otherwise it takes any set whose score is within this share of the best."""
    improvement: Share = 0.15
    """Improve a cover only if it is within this share of the cheapest one built."""
    removed_share: PositiveShare = 0.3
    """A move drops this share of the cover, and 50 sets at most."""
    moves: Count = 400
    """Moves of the neighbour search."""


class GeneticOptions(RoundOptions):
    """The population and its mutation. A round breeds a new population."""

    population: int = Field(default=100, ge=2, le=1000, strict=True)
    """Covers in the population."""
    children: Count = 100_000
    """Children in a round."""
    elite_sets: PerElement = 5
    """First covers and mutations use this many of each element's cheapest sets."""
    mutations: Count = 10
    """The sets that a mutation flips in the end."""
    mutation_midpoint: Count = 200
    """The child at which mutation has risen to half of that."""


_method = partial(Method, starts_with_greedy=True)
_SURVEY, _THESIS = f"{UMETANI_YAGIURA}, 6.3", f"{YELBAY}, 2.2.3"

SEARCH = (
    _method(
        "wedelin",
        "Coordinate ascent on the duals, with costs distorted until a cover stands out.",
        _SURVEY,
        WedelinOptions,
        "papers.metaheuristics.wedelin:solve_wedelin",
    ),
    _method(
        "cns",
        "Fixes sets one by one on a fixed core, led by a primal-dual subgradient method.",
        f"{UMETANI_YAGIURA}, 3 and 6.3",
        CnsOptions,
        "papers.metaheuristics.cns:solve_cns",
    ),
    _method(
        "cft",
        "Subgradient, greedy and fixing phases on a priced core, repeated on part of the cover.",
        f"{UMETANI_YAGIURA}, 4 and 6.3",
        CftOptions,
        "papers.metaheuristics.cft:solve_cft",
    ),
    _method(
        "three-flip",
        "Local search by up to three flips, with penalties that swing it across feasibility.",
        _SURVEY,
        ThreeFlipOptions,
        "papers.metaheuristics.three_flip:solve_three_flip",
    ),
    _method(
        "tabu",
        "Tabu search across feasibility, in turn with the subgradient method.",
        _SURVEY,
        TabuOptions,
        "papers.metaheuristics.tabu:solve_tabu",
    ),
    _method(
        "annealing",
        "Drops part of the cover and rebuilds it, and accepts a worse one by temperature.",
        _THESIS,
        AnnealingOptions,
        "papers.metaheuristics.annealing:solve_annealing",
    ),
    _method(
        "meta-raps",
        "Builds randomised greedy covers, and improves the good ones by rebuilding parts.",
        _THESIS,
        MetaRapsOptions,
        "papers.metaheuristics.meta_raps:solve_meta_raps",
    ),
    _method(
        "genetic",
        "Breeds covers by fusion crossover, a rising mutation rate and greedy repair.",
        _THESIS,
        GeneticOptions,
        "papers.metaheuristics.genetic:solve_genetic",
    ),
)

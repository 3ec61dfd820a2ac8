"""The names and options of the methods that use HiGHS."""

from typing import Literal

from mincover_solver.catalog.features import LINEAR_RULES
from mincover_solver.catalog.method import Method
from mincover_solver.catalog.options import TIGHTENING_RULES, UMETANI_YAGIURA, YELBAY
from mincover_solver.model.validation import StrictModel

LpAlgorithm = Literal["sifting", "dual_simplex", "primal_simplex", "barrier"]


class LpOptions(StrictModel):
    """How to solve the LP relaxation."""

    algorithm: LpAlgorithm = "sifting"
    """Sifting runs the simplex method on a growing core. The others take the whole model."""


class PdLpOptions(LpOptions):
    """How to solve the LP, and the order in which redundant sets go."""

    removal: Literal["lp_value", "cost"] = "lp_value"
    """Drop redundant sets from the least LP value up, or from the dearest."""


class LpRoundOptions(PdLpOptions):
    """Which sets of the LP solution to take."""

    rule: Literal["threshold", "positive", "peleg"] = "threshold"
    """Those of value 1/f at least, those of positive value, or by falling value while useful."""


class MipOptions(StrictModel):
    """What HiGHS starts from."""

    start: Literal["none", "pdh"] = "none"
    """The cover that HiGHS is given."""


LINEAR = (
    Method(
        "lp",
        "Solves the LP relaxation, for its bound, values and duals. The cover is the greedy's.",
        f"{UMETANI_YAGIURA}, 2.1 and 4",
        LpOptions,
        "papers.linear.lp:solve_lp",
        stops_when_proved=False,
        solves_lp=True,
        supports=LINEAR_RULES,
        general_entry="general.lp:solve_lp",
        skipped_rules=TIGHTENING_RULES,
    ),
    Method(
        "pd-lp",
        "Takes the sets that are tight in an optimal LP dual.",
        f"{UMETANI_YAGIURA}, 6.1; {YELBAY}, 2.2.2",
        PdLpOptions,
        "papers.linear.rounding:solve_pd_lp",
        skipped_rules=TIGHTENING_RULES,
    ),
    Method(
        "lp-round",
        "Rounds an optimal LP solution up.",
        f"{UMETANI_YAGIURA}, 6.1; {YELBAY}, 2.2.2",
        LpRoundOptions,
        "papers.linear.rounding:solve_lp_round",
        skipped_rules=TIGHTENING_RULES,
    ),
    Method(
        "mip",
        "Gives the whole MIP to HiGHS, for comparison.",
        f"{UMETANI_YAGIURA}, 6.3; {YELBAY}, 4",
        MipOptions,
        "papers.linear.mip:solve_mip",
        starts_with_greedy=True,
        supports=LINEAR_RULES,
        general_entry="papers.linear.mip:solve_general_mip",
    ),
)

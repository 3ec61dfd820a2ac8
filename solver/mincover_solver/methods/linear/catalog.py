"""The names and options of the methods that use HiGHS."""

from typing import Literal

from mincover_solver.methods.catalog import NO_FOLDING, UMETANI_YAGIURA
from mincover_solver.methods.method import Method
from mincover_solver.validation import StrictModel

LpAlgorithm = Literal["sifting", "dual_simplex", "primal_simplex", "barrier"]


class LpOptions(StrictModel):
    """How to solve the LP relaxation."""

    algorithm: LpAlgorithm = "sifting"
    """Sifting runs the simplex method on a growing core. The others take the whole model."""


LINEAR = (
    Method(
        "lp",
        "Solves the LP relaxation, for its bound and optimal duals. The cover is the greedy's.",
        f"{UMETANI_YAGIURA}, 2.1 and 4",
        LpOptions,
        "linear.lp:solve_lp",
        starts_with_greedy=True,
        stops_when_proved=False,
        skipped_rules=NO_FOLDING,
    ),
)

"""Claims about the best that is possible. A proof confirms one, and a better choice refutes it."""

import math
import sys
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeGuard

from mincover._checks import Mask, Statement
from mincover._cli.breaches import breaches
from mincover._cli.text import cost_text
from mincover_solver.catalog.selection import listed

TOLERANCE = 1e-9  # relative, as for `optimal`
SAME_RULES = "Give verify the rules that the solve had."


class Verdict(NamedTuple):
    verdict: Literal["confirmed", "refuted", "unchecked"]
    reason: str | None = None


CONFIRMED = Verdict("confirmed")
UNPROVED = Verdict("unchecked", "No certificate proves it, and a short search did not refute it.")


def is_number(value: Any) -> TypeGuard[float]:
    return type(value) in (int, float) and abs(value) <= sys.float_info.max


class Optimum:
    """`known` are choices that may obey the rules, `search` gives another, `proved` is a bound."""

    def __init__(
        self,
        statement: Statement,
        known: Sequence[Mask],
        search: Callable[[Statement], Mask | None],
        proved: float | None = None,
    ) -> None:
        self.statement, self._known, self._search = statement, known, search
        self.maximises = statement.rules.objective == "coverage"
        self._proved = proved

    def judge_bound(self, bound: float) -> Verdict:
        """The claim that no choice is better than this."""
        plain = self.statement.total_value if self.maximises else 0.0
        if not self._beats(plain if self._proved is None else self._proved, bound):
            return CONFIRMED
        if self._is_plainly_infeasible:
            return CONFIRMED
        if self._best is not None and self._beats(self._value_of(self._best), bound):
            return self._refutation(self._best)
        return UNPROVED

    def judge_reached(self, value: float) -> Verdict | None:
        """The claim that some choice is this good, or None if that is not known."""
        if self._is_plainly_infeasible:
            return Verdict("refuted", "no choice obeys the rules")
        is_reached = self._best is not None and not self._beats(value, self._value_of(self._best))
        return CONFIRMED if is_reached else None

    def judge_infeasibility(self) -> Verdict:
        if self._is_plainly_infeasible or self._proved in (math.inf, -math.inf):
            return CONFIRMED
        return UNPROVED if self._best is None else self._refutation(self._best)

    @cached_property
    def _is_plainly_infeasible(self) -> bool:
        statement = self.statement
        lacking = statement.must_cover & ~statement.covered(~statement.excluded)
        return bool(lacking.any() or (statement.required & statement.excluded).any())

    @cached_property
    def _best(self) -> Mask | None:
        choices = [*self._known, self._search(self.statement)]
        valid = (c for c in choices if c is not None and not breaches(self.statement, c))
        return (max if self.maximises else min)(valid, key=self._value_of, default=None)

    def _value_of(self, chosen: Mask) -> float:
        return self.statement.worth(chosen).objective_value

    def _beats(self, value: float, bound: float) -> bool:
        gain = value - bound if self.maximises else bound - value
        return gain > TOLERANCE * max(abs(value), abs(bound))

    def _refutation(self, chosen: Mask) -> Verdict:
        labels = self.statement.instance.set_labels
        names = listed([labels[at] for at in chosen.nonzero()[0].tolist()]) or "no set at all"
        worth = f"{'covers' if self.maximises else 'comes to'} {cost_text(self._value_of(chosen))}"
        return Verdict("refuted", f"a choice that obeys the rules {worth}: {names}")

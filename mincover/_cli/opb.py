"""The model that a proof must be about, written out again without any of the solver's code."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import compress
from typing import Any

import numpy as np

from mincover._checks import SLACK, Mask, Statement
from mincover_solver.catalog.rules import NO_LIMIT

Terms = list[tuple[Fraction, str]]  # coefficients and literals


class ExpectedModel:
    def __init__(self, statement: Statement) -> None:
        self._statement = statement
        self._sets = [f"x{j + 1}" for j in range(statement.instance.set_count)]
        self._left_out = {i: f"u{i + 1}" for i in np.flatnonzero(~statement.must_cover).tolist()}
        self._costs, self._values = _decimals(statement.costs), _decimals(statement.values)
        self._objective = self._objective_terms()
        self._scale = _scale_of(coefficient for coefficient, _ in self._objective)

    def lines(self) -> Iterator[str]:
        """All but the comments."""
        yield f"min: {_text(self._objective, self._scale)};"
        yield from self._elements()
        for value, mask in enumerate((self._statement.excluded, self._statement.required)):
            yield from (f"1 {self._sets[j]} = {value} ;" for j in np.flatnonzero(mask))
        for sets, amounts, least, most in self._sums():
            terms = [
                (amount, self._sets[j])
                for j, amount in sorted(zip(sets, amounts, strict=True))
                if amount
            ]
            scale = _scale_of(amounts)
            if least:
                yield f"{_text(terms, scale)}>= {_whole(_decimal(least) * scale)} ;"
            if most is not None:
                yield f"{_text(terms, -scale)}>= {_whole(-_decimal(most) * scale)} ;"
        if share := self._statement.rules.min_coverage:
            terms = [
                (self._values[i], name) for i, name in self._left_out.items() if self._values[i]
            ]
            total = sum(self._values) * (scale := _scale_of(self._values))
            yield f"{_text(terms, -scale)}>= {_whole(_decimal(share) * total) - total} ;"

    def objective_of(self, chosen: Mask) -> int:
        covered = self._statement.covered(chosen)
        true = {
            name if is_on else f"~{name}" for name, is_on in zip(self._sets, chosen, strict=True)
        }
        true |= {f"~{name}" if covered[i] else name for i, name in self._left_out.items()}
        return int(self._scale * sum(price for price, name in self._objective if name in true))

    def _objective_terms(self) -> Terms:
        statement, values = self._statement, self._values
        if statement.rules.objective == "coverage":
            unpriced = [(Fraction(0), name) for name in (*self._sets, *self._left_out.values())]
            return unpriced + [
                (-values[i], f"~{u}") for i, u in self._left_out.items() if values[i]
            ]
        change, penalty = _decimal(statement.change_cost), _decimal(statement.penalty)
        sets = list(zip(self._sets, self._costs, statement.initial.tolist(), strict=True))
        return [
            *((cost if is_planned else cost + change, name) for name, cost, is_planned in sets),
            *((penalty * values[i], name) for i, name in self._left_out.items()),
            *((change, f"~{name}") for name, _, is_planned in sets if is_planned and change),
        ]

    def _elements(self) -> Iterator[str]:
        statement, instance = self._statement, self._statement.instance
        owners = np.repeat(np.arange(instance.set_count), np.diff(instance.starts))
        entries: list[list[int]] = [[] for _ in range(instance.element_count)]
        for entry, element in enumerate(instance.members.tolist()):
            entries[element].append(entry)
        for i, (own, demand) in enumerate(zip(entries, statement.demands.tolist(), strict=True)):
            names, amounts = [self._sets[j] for j in owners[own].tolist()], [1] * len(own)
            if instance.amounts is not None:
                amounts, demand = self._whole_amounts(i, instance.amounts[own], owners[own])
            served = "".join(f"{x} {name} " for x, name in zip(amounts, names, strict=True) if x)
            if i in self._left_out and demand:
                yield f"{served}{demand} {self._left_out[i]} >= {demand} ;"
                if statement.rules.exact:
                    yield "".join(f"-1 {name} " for name in names) + f">= {-demand} ;"
            else:
                yield f"{served}{'=' if statement.rules.exact else '>='} {demand} ;"

    def _whole_amounts(self, element: int, given: Any, sets: Any) -> tuple[list[int], int]:
        """What each of its sets gives an element, and the least that covers it, on one scale."""
        statement, amounts = self._statement, _decimals(given)
        if math.isnan(share := float(statement.demand_shares[element])):
            demand = _decimal(float(statement.demand_numbers[element]))
        else:
            demand = _decimal(share) * sum(amounts)
        if statement.config.cap_demand:
            demand = min(demand, sum(compress(amounts, ~statement.excluded[sets]), Fraction(0)))
        scale = _scale_of(amounts)
        return [int(x * scale) for x in amounts], math.ceil(demand * (1 - _decimal(SLACK)) * scale)

    def _sums(self) -> Iterator[tuple[Any, list[Fraction], Any, Any]]:
        """Each has its sets, their amounts, a least and a most."""
        statement, rules = self._statement, self._statement.rules
        if rules.budget is not None:
            yield range(len(self._sets)), self._costs, None, rules.budget
        counts: list[Any] = (
            [] if rules.max_sets is None else [(~statement.existing, 0, rules.max_sets)]
        )
        groups = np.arange(len(statement.instance.group_labels or ()))
        for group, fewest, most in zip(
            *np.broadcast_arrays(groups, *statement.group_limits), strict=True
        ):
            if fewest or most != NO_LIMIT:
                counts.append(
                    (statement.groups == group, fewest, None if most == NO_LIMIT else most)
                )
        for mask, fewest, most in counts:
            yield np.flatnonzero(mask), [Fraction(1)] * int(mask.sum()), fewest, most
        for each in statement.sums:
            yield each.sets, _decimals(each.amounts), each.least, each.most


def _decimal(number: float) -> Fraction:
    """As it was written: 0.1 is a tenth."""
    return Fraction(str(number))


def _decimals(numbers: Any) -> list[Fraction]:
    known = {number: _decimal(number) for number in set(numbers.tolist())}
    return [known[number] for number in numbers.tolist()]


def _scale_of(numbers: Iterable[Fraction]) -> int:
    scale = 1
    for number in numbers:
        while scale % number.denominator:
            scale *= 10
    return scale


def _text(terms: Terms, scale: int) -> str:
    return "".join(f"{coefficient * scale} {literal} " for coefficient, literal in terms)


def _whole(least: Fraction) -> int:
    """Rounded up, after the tolerance of a limit."""
    return math.ceil(least - abs(least) * _decimal(SLACK))

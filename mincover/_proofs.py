"""What a certificate proves, worked out without the solver, and without rounding.

A float is a whole number of some small power of two. All sums are taken in such whole numbers,
so that huge multipliers cannot gain anything from rounding.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mincover._checks import SLACK, Statement

Floats = NDArray[np.float64]
_MANTISSA_BITS = 53
# Decimal costs are not exact in binary, so a bound this near to a step has not passed it.
_DOUBT = Fraction(1, 10**13)
_FINEST_STEP = Fraction(1, 10**11)  # as a share of the bound


class Multipliers(NamedTuple):
    """Each has a sign that its rule allows, and is 0 if the rule is off."""

    elements: Floats
    groups: Floats
    budget: float = 0.0
    max_sets: float = 0.0
    min_coverage: float = 0.0
    limits: Sequence[float] = ()  # for each of the statement's sums


class Proof(NamedTuple):
    bound: float  # by the certificate's formula
    rounded_bound: float  # on every choice that `verify` would accept
    step: float | None  # if rounding to it has gained anything


def prove(statement: Statement, multipliers: Multipliers) -> Proof:
    """Raises OverflowError if the bound is past what a float holds."""
    rules, total = statement.rules, _exact_sum(statement.values)
    budget = Fraction(multipliers.budget) * Fraction(rules.budget or 0)
    share = Fraction(multipliers.min_coverage) * Fraction(rules.min_coverage or 0) * total
    least = _relaxed(statement, multipliers) - budget + share
    least -= Fraction(multipliers.max_sets) * (rules.max_sets or 0)
    for group in np.flatnonzero(multipliers.groups).tolist():
        price = Fraction(multipliers.groups[group])
        limits = rules.min_per_group if price > 0 else rules.max_per_group
        assert limits is not None
        least += price * int(limits[group])
    earned = [
        Fraction(price) * Fraction((limit.least if price > 0 else limit.most) or 0)
        for limit, price in zip(statement.sums, multipliers.limits, strict=True)
    ]
    least += sum(earned)
    safe = least - Fraction(SLACK) * (budget + share + sum(map(abs, earned)))
    if statement.instance.amounts is not None:  # Twice, as a share of a sum was rounded too.
        priced = zip(multipliers.elements.tolist(), statement.demands.tolist(), strict=True)
        safe -= 2 * Fraction(SLACK) * sum(Fraction(u) * Fraction(d) for u, d in priced if u)
    if rules.objective == "coverage":  # `least` is the value that must stay uncovered
        most = min(total - safe, total)
        step = _common_step(_decimals(statement.values), most)
        rounded = step * math.floor(most * (1 + _DOUBT) / step) if step else most
        gain = most - rounded > abs(most) * _DOUBT
        return Proof(float(total - least), float(rounded), float(step) if gain else None)
    safe = max(safe, Fraction(0))
    fixed = _exact_sum(statement.costs[statement.required])
    step = _common_step(_prices(statement), safe)
    rounded = fixed + step * math.ceil((safe * (1 - _DOUBT) - fixed) / step) if step else safe
    gain = rounded - safe > safe * _DOUBT
    return Proof(float(least), float(max(rounded, safe)), float(step) if gain else None)


def _relaxed(statement: Statement, multipliers: Multipliers) -> Fraction:
    """The least that the sets and the elements can add, each deciding by itself."""
    is_cost = statement.rules.objective == "cost"
    prices = (statement.change_cost, statement.penalty if is_cost else 1.0, *multipliers[2:5])
    arrays: tuple[Floats, ...] = (
        statement.costs,
        statement.values,
        *multipliers[:2],
        np.array(prices, float),
    )
    limited = np.concatenate([np.zeros(0, np.intp), *(limit.sets for limit in statement.sums)])
    arrays += (
        np.concatenate([np.zeros(0), *(limit.amounts for limit in statement.sums)]),
        np.repeat(np.array(multipliers.limits, float), [len(x.sets) for x in statement.sums] or 0),
    )
    instance = statement.instance
    arrays += (statement.demands.astype(float), _useful_amounts(statement))
    bits = max(_fraction_bits(array) for array in arrays)
    costs, values, u, by_group, scalars, amounts, of_limit, demands, useful = (
        _whole(a, bits) for a in arrays
    )
    change_cost, penalty, budget, max_sets, min_coverage = scalars
    one = 1 << bits  # A product of two is in units of one * one, so the rest is brought to that.

    held = np.zeros(instance.set_count, object)
    if len(filled := np.flatnonzero(np.diff(instance.starts))):
        gains = u[instance.members] * useful if len(useful) else (u * one)[instance.members]
        held[filled] = np.add.reduceat(gains, instance.starts[filled].astype(np.intp))
    change = np.where(statement.initial, -1, 1).astype(object) * change_cost
    of_group = np.append(by_group, 0)[statement.groups]
    count = (~statement.existing).astype(object) * max_sets
    reduced = costs * (budget + one * is_cost) + (change + count - of_group) * one - held
    np.subtract.at(reduced, limited, amounts * of_limit)
    taken = statement.required | (~statement.excluded & (reduced < 0))

    covered = u * demands - values * min_coverage
    left_out = values * penalty + np.minimum(u, 0) * demands
    is_free = (statement.demands > 0) & statement.rules.may_leave_out
    is_out = ~statement.coverable | (is_free & (left_out < covered))

    total = reduced[taken].sum() + left_out[is_out].sum() + covered[~is_out].sum()
    return Fraction(total + change_cost * int(statement.initial.sum()) * one, one * one)


def _useful_amounts(statement: Statement) -> Floats:
    """One set is worth no more to an element than its whole demand. Empty without amounts."""
    instance = statement.instance
    if instance.amounts is None:
        return np.zeros(0)
    return np.asarray(np.minimum(instance.amounts, statement.demands[instance.members]))


def _fraction_bits(numbers: Floats) -> int:
    """Enough binary places to write each of them."""
    if (numbers == np.floor(numbers)).all():
        return 0
    return _MANTISSA_BITS - int(np.frexp(numbers[numbers != 0])[1].min())


def _whole(numbers: Floats, bits: int) -> NDArray[Any]:
    """Each times 2 ** bits, as Python's integers."""
    mantissas, exponents = np.frexp(numbers)
    whole = np.ldexp(mantissas, _MANTISSA_BITS).astype(np.int64).astype(object)
    shifts = exponents.astype(np.int64) + bits - _MANTISSA_BITS
    left, right = (np.maximum(each, 0).astype(object) for each in (shifts, -shifts))
    return np.asarray(whole << left >> right)


def _exact_sum(numbers: Floats) -> Fraction:
    bits = _fraction_bits(numbers)
    return Fraction(_whole(numbers, bits).sum(), 1 << bits)


def _decimals(numbers: Any) -> Iterator[Fraction]:
    """The different numbers, as they were written: 0.1 is a tenth."""
    return (Fraction(repr(number)) for number in np.unique(numbers).tolist())


def _prices(statement: Statement) -> Iterator[Fraction]:
    """All that a choice's objective is made of, beside the costs of the required sets."""
    yield from _decimals(statement.costs[~statement.required & ~statement.excluded])
    yield from _decimals([statement.change_cost])
    if statement.penalty:
        (penalty,) = _decimals([statement.penalty])
        yield from (penalty * value for value in _decimals(statement.values))


def _common_step(numbers: Iterator[Fraction], bound: Fraction) -> Fraction:
    """The largest number of which each is a multiple, or 0 if it is too fine to matter."""
    step = Fraction(0)
    for number in numbers:
        numerator = math.gcd(step.numerator, number.numerator)
        step = Fraction(numerator, math.lcm(step.denominator, number.denominator))
        if 0 < step < abs(bound) * _FINEST_STEP:
            return Fraction(0)
    return step

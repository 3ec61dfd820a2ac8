"""The user's whole model in whole numbers, and its text in the OPB format.

Variable `x3` chooses the third set, and `u3` leaves the third element out. A number stands for the
shortest decimal that gives its float, so 0.1 is a tenth.

With amounts, an element's row has its sets' amounts that are not 0, as given, times `scale`: the
least power of ten that makes all of the element's amounts whole. Its demand is worked out on
decimals: a share times the sum of the amounts, and under `cap_demand` at most the sum of the
allowed ones. The row's degree is `ceil(demand * (1 - 10^-12) * scale)`, which is also the
coefficient of its `u`, if it has one and the degree is above 0.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from mincover_solver.catalog.demands import demands_of
from mincover_solver.catalog.rules import Rules
from mincover_solver.catalog.side_rules import SideRule
from mincover_solver.compiled.arrays import BoolArray, IndexArray, Int32Array, mask_of, where
from mincover_solver.core.run import Run, Stopped
from mincover_solver.formulation.original import Original
from mincover_solver.mip.sparse import rows_from
from mincover_solver.model.instance import Instance
from mincover_solver.model.membership import owners_of
from mincover_solver.sparse.residual import NO_COLUMNS
from mincover_solver.sparse.tolerances import RULE_SLACK

Integers = NDArray[Any]  # of int64, or of Python's own where those could overflow
Item = TypeVar("Item")


class Inequality(NamedTuple):
    """The chosen variables' coefficients add up to at least `degree`, or to just that."""

    variables: IndexArray  # ascending
    coefficients: Integers
    degree: int
    is_equation: bool = False


@dataclass(frozen=True, eq=False)
class WholeModel:
    """Its objective is `scale` times the job's, and is negated if the job maximises."""

    original: Original
    optional: IndexArray  # the elements that have a variable, after those of the sets
    if_chosen: Integers  # per variable: what it adds to the objective
    if_not_chosen: Integers
    scale: int
    rows: list[Inequality]

    @cached_property
    def names(self) -> list[str]:
        sets = [f"x{number + 1}" for number in range(len(self.original.fixed))]
        return sets + [f"u{number + 1}" for number in self.optional.tolist()]

    @property
    def fixed(self) -> Int32Array:
        """Per variable: the value that a row of its own gives it, or else -1."""
        return np.append(self.original.fixed, np.full(len(self.optional), -1, np.int32))

    def solution_of(self, cover: IndexArray) -> BoolArray:
        is_short = ~self.original.covered(cover)
        return np.append(mask_of(cover, len(self.original.fixed)), is_short[self.optional])

    def objective_of(self, solution: BoolArray) -> int:
        return int(np.where(solution, self.if_chosen, self.if_not_chosen).sum())

    def opb_lines(self) -> Iterator[str]:
        names, sign = self.names, "-" if self.original.maximises else ""
        yield f"* #variable= {len(names)} #constraint= {len(self.rows)}"
        yield "* xJ chooses set J, and uI leaves element I out. Both are counted from 1."
        yield f"* The objective is {sign}{self.scale} times the job's."
        terms = [f"{price} {name} " for price, name in zip(self.if_chosen, names, strict=True)]
        terms += [f"{self.if_not_chosen[k]} ~{names[k]} " for k in where(self.if_not_chosen != 0)]
        yield f"min: {''.join(terms)};"
        for variables, coefficients, degree, is_equation in self.rows:
            pairs = zip(coefficients.tolist(), variables.tolist(), strict=True)
            terms = [f"{coefficient} {names[k]} " for coefficient, k in pairs]
            yield f"{''.join(terms)}{'=' if is_equation else '>='} {degree} ;"


def whole_model(
    instance: Instance, original: Original, rules: Rules, side_rules: list[SideRule], run: Run
) -> WholeModel:
    model, set_count = original.model, len(original.fixed)
    optional = where(model.penalty < math.inf)
    demands = _amount_rows(instance, original, run) if model.has_amounts else _count_rows(original)
    elements = _element_rows(demands, original, optional)
    rows = [*until_limit(chain(elements, _fixing_rows(original.fixed)), run)]
    rows += [row for rule in side_rules if rule.name != "min_coverage" for row in _side_rows(rule)]
    if rules.min_coverage:
        rows.append(_share_row(original, optional, rules.min_coverage))

    if original.maximises:
        (value,), scale = _scaled((model.value[optional], 1))
        nothing = np.zeros(set_count + len(optional), object)
        return WholeModel(
            original, optional, nothing, np.append(nothing[:set_count], -value), scale, rows
        )
    is_former = mask_of(original.former, set_count)
    (expense, change, penalties), scale = _scaled(
        (model.expense, 1),
        (np.ones(set_count), original.change_cost),
        (model.value[optional], run.config.penalty or 0.0),
    )
    if_chosen = np.append(expense + np.where(is_former, 0, change), penalties)
    if_not_chosen = np.append(np.where(is_former, change, 0), 0 * penalties)
    return WholeModel(original, optional, if_chosen, if_not_chosen, scale, rows)


def until_limit(items: Iterator[Item], run: Run) -> Iterator[Item]:
    """Raises Stopped, since a model may have millions of rows."""
    for item in items:
        if run.limit_reached():
            raise Stopped
        yield item


def _count_rows(original: Original) -> Iterator[Inequality]:
    matrix = original.model.matrix
    for row, demand in enumerate(original.model.demand.tolist()):
        sets = np.sort(matrix.row_columns[matrix.row_start[row] : matrix.row_start[row + 1]])
        yield Inequality(sets, np.ones(len(sets), np.int64), demand)


def _amount_rows(instance: Instance, original: Original, run: Run) -> Iterator[Inequality]:
    """From the instance, since the model has capped its amounts and rounded its demands."""
    assert instance.amounts is not None
    stated, entries = demands_of(instance, run.config, NO_COLUMNS), where(instance.amounts > 0)
    owners = owners_of(instance.starts)[entries]
    start, holders, given = rows_from(
        instance.members[entries], owners, instance.amounts[entries], instance.element_count
    )
    for row, (number, share) in enumerate(zip(stated.numbers, stated.shares, strict=True)):
        sets = holders[start[row] : start[row + 1]]
        (amounts,), scale = _scaled((given[start[row] : start[row + 1]], 1))
        demand = _decimal(number) * scale if math.isnan(share) else _decimal(share) * amounts.sum()
        if run.config.cap_demand:
            demand = min(demand, amounts[original.is_allowed[sets]].sum())
        yield Inequality(sets, amounts, _degree(demand))


def _element_rows(
    demands: Iterator[Inequality], original: Original, optional: IndexArray
) -> Iterator[Inequality]:
    exact, first = original.model.exact, len(original.fixed)
    left_out = {row: np.uint32(first + place) for place, row in enumerate(optional.tolist())}
    for row, (sets, amounts, demand, _) in enumerate(demands):
        if row not in left_out or not demand:
            yield Inequality(sets, amounts, demand, exact)
            continue
        with_demand = np.append(amounts, np.array([demand], amounts.dtype))
        yield Inequality(np.append(sets, left_out[row]), with_demand, demand)
        if exact:
            yield Inequality(sets, -amounts, -demand)


def _fixing_rows(fixed: Int32Array) -> Iterator[Inequality]:
    for column in where(fixed >= 0).reshape(-1, 1):
        yield Inequality(column, np.ones(1, np.int64), int(fixed[column[0]]), is_equation=True)


def _side_rows(rule: SideRule) -> Iterator[Inequality]:
    if not rule.least and rule.most is None:
        return
    (amounts,), scale = _scaled((np.broadcast_to(rule.amounts, len(rule.sets)), 1))
    order = np.argsort(rule.sets)
    order = order[amounts[order] != 0]
    if rule.least:
        yield Inequality(rule.sets[order], amounts[order], _degree(_decimal(rule.least) * scale))
    if rule.most is not None:
        yield Inequality(rule.sets[order], -amounts[order], _degree(-_decimal(rule.most) * scale))


def _share_row(original: Original, optional: IndexArray, share: float) -> Inequality:
    """As the most value that may be left out."""
    (value,), _ = _scaled((original.model.value, 1))
    total, places = int(value.sum()), where(value[optional] != 0)
    degree = _degree(_decimal(share) * total) - total
    return Inequality(len(original.fixed) + places, -value[optional[places]], degree)


def _degree(least: Fraction) -> int:
    """With the tolerance that every limit has, since it may itself have been summed in floats."""
    return math.ceil(least - _decimal(RULE_SLACK) * abs(least))


def _decimal(number: float) -> Fraction:
    return Fraction(str(number))


def _scaled(*blocks: tuple[NDArray[Any], float]) -> tuple[list[Integers], int]:
    """Each block's numbers times its factor, and times the least power of ten that makes all whole.

    Also gives that power.
    """
    distinct = [np.unique(numbers, return_inverse=True) for numbers, _ in blocks]
    exact = [
        [_decimal(number) * factor for number in numbers.tolist()]
        for (numbers, _), factor in zip(distinct, (_decimal(f) for _, f in blocks), strict=True)
    ]
    denominator, scale = math.lcm(*{each.denominator for block in exact for each in block}), 1
    while scale % denominator:
        scale *= 10
    return [
        np.array([each.numerator * scale // each.denominator for each in block], object)[places]
        for block, (_, places) in zip(exact, distinct, strict=True)
    ], scale

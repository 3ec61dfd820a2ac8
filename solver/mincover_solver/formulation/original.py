"""The model of every set and element, on which each cover is checked and scored.

A *score* is minimised: it is the user's objective, or minus the covered value.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, Int32Array
from mincover_solver.formulation.counting import counted_if_even
from mincover_solver.formulation.duals import Duals, priced
from mincover_solver.formulation.model import Model, evaluate, without_useless
from mincover_solver.formulation.residual import ResidualModel, residual
from mincover_solver.sparse.covers import InvalidCoverError, distinct_columns
from mincover_solver.sparse.sums import total
from mincover_solver.sparse.tolerances import SUMMING_ERROR


class ScoredCover(NamedTuple):
    """It obeys every rule."""

    sets: IndexArray  # ascending
    score: float
    cost: float
    covered_value: float


@dataclass(frozen=True, eq=False)
class Original:
    """Its model alone may have demands of 0, and demands that its allowed columns cannot meet."""

    model: Model
    maximises: bool
    offset: float  # makes the model's objective a score
    required: IndexArray
    is_allowed: BoolArray
    is_uncoverable: BoolArray
    former: IndexArray  # the sets that it takes a change to drop
    change_cost: float
    start: IndexArray | None  # sets to start from, which need not be a cover
    limit_count: int  # the last side rows, whose multipliers are published apart

    @cached_property
    def fixed(self) -> Int32Array:
        """Per column: 1 if it is required, 0 if it is excluded, and otherwise -1."""
        fixed = -self.is_allowed.astype(np.int32)
        fixed[self.required] = 1
        return fixed

    @cached_property
    def relaxed(self) -> Model:
        """For the certificate, in which an uncoverable row is a constant."""
        model, is_lost = self.model, self.is_uncoverable
        if not is_lost.any():
            return model
        penalty, value = (np.where(is_lost, 0.0, each) for each in (model.penalty, model.value))
        return model._replace(penalty=penalty, value=value)

    @cached_property
    def _lenient(self) -> Model:
        """An engine sums in another order, so what it accepts at a very limit must pass."""
        side = self.model.side
        least, most = side.least * (1 - SUMMING_ERROR), side.most * (1 + SUMMING_ERROR)
        amounts = self.model.amounts._replace(need=self.model.amounts.need * (1 - SUMMING_ERROR))
        return self.model._replace(side=side._replace(least=least, most=most), amounts=amounts)

    def covered(self, sets: IndexArray) -> BoolArray:
        """As a cover is checked and scored."""
        return self._lenient.covered(sets)

    def opened(self) -> ResidualModel:
        """What is left to decide. Raises Infeasible."""
        return counted_if_even(residual(self.model, self.required, self.is_allowed))

    def signed(self, amount: float) -> float:
        """A score as an objective, or the reverse."""
        return 0.0 - amount if self.maximises else amount

    def priced(self, multipliers: Float64Array) -> tuple[Duals, tuple[float, ...]]:
        """Also the terms that add up to their bound on the score."""
        duals = priced(self.relaxed, multipliers, self.fixed)
        return duals, (self.offset, total(self.model.penalty[self.is_uncoverable]), duals.bound)

    def price_of(self, sets: IndexArray, is_left_out: BoolArray) -> float:
        """The `cost` objective, from numbers all of one sign, so that nothing cancels."""
        changes = self.change_cost and len(np.setxor1d(sets, self.former, assume_unique=True))
        terms = (
            self.model.expense[sets],
            self.model.penalty[is_left_out],
            [self.change_cost * changes],
        )
        return total(np.concatenate(terms))

    def checked(self, sets: IndexArray) -> ScoredCover:
        """For distinct, ascending sets. Raises InvalidCoverError if they break a rule."""
        found, fixed = evaluate(self._lenient, sets), self.fixed[sets]
        if found.broken:
            raise InvalidCoverError(f"The cover breaks {found.broken}.")
        if not fixed.all() or (fixed == 1).sum() != len(self.required):
            raise InvalidCoverError("The cover holds an excluded set, or misses a required one.")
        value = total(self.model.value[found.covered])
        score = -value if self.maximises else self.price_of(sets, ~found.covered)
        return ScoredCover(sets, score, found.expense, value)

    def scored(self, sets: IndexArray) -> ScoredCover:
        """Less the sets that it is no worse without, and checked before and after."""
        given = self.checked(distinct_columns(self.model.matrix, sets))
        cover = without_useless(self.model, given.sets, kept=self.fixed == 1)
        return self.checked(cover) if len(cover) < len(given.sets) else given

    def scored_if_allowed(self, sets: IndexArray) -> ScoredCover | None:
        """For sets that were chosen under other rules."""
        try:
            return self.scored(sets)
        except InvalidCoverError:
            return None

"""Amounts that only count columns, as a model without amounts, which every technique takes."""

from dataclasses import dataclass, replace

import numpy as np

from mincover_solver.compiled.arrays import Float64Array
from mincover_solver.formulation.amounts import NO_AMOUNTS
from mincover_solver.formulation.residual import ResidualModel


@dataclass(frozen=True, eq=False)
class CountedModel(ResidualModel):
    units: Float64Array  # per multiplier: the amount in the parent that counts 1 here

    def parent_multipliers(self, multipliers: Float64Array) -> Float64Array:
        with np.errstate(over="ignore"):
            return super().parent_multipliers(multipliers / self.units)

    def multipliers_from_parent(self, multipliers: Float64Array) -> Float64Array:
        with np.errstate(over="ignore"):
            return super().multipliers_from_parent(multipliers) * self.units


def counted_if_even(rest: ResidualModel) -> ResidualModel:
    """If in each row the amounts are all the same, or are each enough."""
    model = rest.model
    if not model.has_amounts:
        return rest
    least, most = model.amounts.extremes(model.matrix)
    if ((least < most) & (least < model.need)).any():
        return rest
    counts = np.ceil(model.need / least).clip(1, np.diff(model.matrix.row_start))
    rest = replace(rest, model=model._replace(demand=counts.astype(np.int32), amounts=NO_AMOUNTS))
    return CountedModel(**vars(rest), units=np.append(most, np.ones(len(model.side.least))))

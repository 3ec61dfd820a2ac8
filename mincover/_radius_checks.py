"""What a cover is worth when the job asks for the smallest radius."""

import copy
import math
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from mincover._checks import SLACK, Mask, Statement, Worth
from mincover_solver.catalog.config import Config
from mincover_solver.catalog.radius import PROVED_SHARE
from mincover_solver.compiled.arrays import indices, where
from mincover_solver.formats.distances import within_radius
from mincover_solver.model.instance import Instance

_MOST_PAIRS = 10_000_000  # that a search for a smaller radius may have to list
_GAIN = 1e-8


def statement_of(instance: Instance, config: Config) -> Statement:
    return (RadiusStatement if config.minimize else Statement)(instance, config)


class RadiusStatement(Statement):
    """A choice is judged at its own radius: the least at which it covers what it must."""

    def holders(self, allowed: Mask) -> NDArray[Any]:
        return self.distances.holder_counts(self._ceiling, where(allowed))

    def times_covered(self, chosen: Mask) -> NDArray[np.intp]:
        """Only whether each demand is met."""
        met_at = self._met_at(chosen)
        reach = min(self.distances.reach(self._radius(met_at)), self._ceiling)
        return np.where((met_at <= reach) & (met_at < math.inf), self.demands, 0)

    def worth(self, chosen: Mask) -> Worth:
        return super().worth(chosen)._replace(objective_value=self._radius(self._met_at(chosen)))

    def within(self, limits: dict[str, Any]) -> Self:
        point = super().within(limits)
        asked = {name: getattr(self.rules, name) for name in ("objective", "min_coverage")}
        point.rules, point.must_cover = replace(point.rules, **asked), self.must_cover
        return point

    def for_rivals(self, near: Mask) -> Statement | None:
        """Covering just below the radius of `near`."""
        if self.source.set_count * self.source.element_count > _MOST_PAIRS:
            return None
        below = copy.copy(self)
        radius = self._radius(self._met_at(near)) * (1 - _GAIN)
        below.instance = within_radius(self.source, min(radius, self._ceiling))
        return below

    def refuted_by_proof(self, chosen: Mask | None) -> tuple[Statement, float]:
        """What a proof must show to have no cover, and the bound on the radius that follows."""
        below, source = copy.copy(self), self.source
        bound = math.inf if chosen is None else self._radius(self._met_at(chosen)) * PROVED_SHARE
        every = indices(np.arange(source.set_count))
        starts, members, _ = self.distances.members(min(bound, self._ceiling), every)
        if not bound:  # Below 0 no element is covered, whatever its demand.
            starts, members = np.zeros_like(starts), members[:0]
            below.demands = np.ones_like(self.demands)
            below.must_cover = np.ones_like(self.must_cover)
        below.instance = replace(source, starts=starts, members=members, distances=None)
        return below, bound

    @property
    def _ceiling(self) -> float:
        return self.distances.reach(self.config.radius)

    def _met_at(self, chosen: Mask) -> NDArray[np.float64]:
        return self.distances.meeting(self.demands.astype(np.int32), where(chosen)).distances

    def _radius(self, met_at: NDArray[np.float64]) -> float:
        """If no radius will do, that of what it does reach, and a rule then counts as broken."""
        radius = met_at[self.must_cover].max(initial=0)
        if wanted := (self.rules.min_coverage or 0) * self.total_value * (1 - SLACK):
            order = np.argsort(met_at)
            sums = np.cumsum(self.values[order], dtype=np.longdouble)
            radius = met_at[order][sums >= wanted].min(initial=math.inf)
        is_reached = (met_at < math.inf) & (met_at <= self._ceiling)
        return float(min(radius, met_at[is_reached].max(initial=0)))

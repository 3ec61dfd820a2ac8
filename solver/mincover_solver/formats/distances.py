"""The distances between an instance's sets and elements, be they listed or left to coordinates."""

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from mincover_solver.catalog.radius import Located
from mincover_solver.compiled.arrays import (
    Float64Array,
    Float64Table,
    IndexArray,
    Int32Array,
    Int64Array,
    indices,
    mask_of,
)
from mincover_solver.model.geometry import Geometry
from mincover_solver.model.instance import Instance
from mincover_solver.model.labels import Labels
from mincover_solver.model.membership import entries_in, starts_of

if TYPE_CHECKING:
    from mincover_solver.formats.points.measure import Measure


class Geography(Located, Protocol):
    @property
    def element_labels(self) -> Labels: ...
    @property
    def starts(self) -> IndexArray: ...
    @property
    def members(self) -> IndexArray: ...
    @property
    def far_pairs(self) -> Float64Table | None: ...


class NearPairs(NamedTuple):
    sets: IndexArray
    elements: IndexArray
    distances: Float64Array

    def keep(self, picks: Any) -> "NearPairs":
        return NearPairs(self.sets[picks], self.elements[picks], self.distances[picks])

    def followed_by(self, other: "NearPairs") -> "NearPairs":
        return NearPairs._make(np.append(self[at], other[at]) for at in range(len(self)))


class Nearest(NamedTuple):
    """For each element. Where no set has a known distance, it is -1 and infinity."""

    ranks: Int64Array  # among the sets that were given
    distances: Float64Array


class Distances:
    """Sets are given by their ascending positions."""

    def __init__(self, parts: Geography) -> None:
        self._parts, self._geometry = parts, Geometry.of(parts.geometry)
        self._set_count, self._element_count = len(parts.starts) - 1, len(parts.element_labels)
        self.lists_pairs = parts.distances is not None or not self._geometry.any_radius

    @cached_property
    def _measure(self) -> "Measure | None":
        sites, places = self._parts.set_points, self._parts.element_points
        if sites is None or places is None or not self._geometry.has_measure:
            return None
        from mincover_solver.formats.points.measure import Measure  # loads scipy

        return Measure(sites, places, self._geometry)

    @property
    def are_known(self) -> bool:
        return self._parts.distances is not None or self._measure is not None

    @property
    def work_per_scan(self) -> int:
        """Of finding the pairs of a few elements."""
        return 3 * len(self._parts.members) if self.lists_pairs else 500 * self._set_count

    def reach(self, radius: float | None) -> float:
        """The largest distance that is within a radius, as it is when a file is read."""
        if radius is None:
            return math.inf
        return self._measure.with_rounding(radius) if self._measure else radius

    def pairs(
        self, reach: float, sets: IndexArray | None = None, elements: IndexArray | None = None
    ) -> NearPairs:
        """Those in which the set may cover the element, up to this distance and in any order."""
        parts, every = self._parts, indices(np.arange(self._set_count))
        if self._measure and not self.lists_pairs:
            places = indices(np.arange(self._element_count)) if elements is None else elements
            return NearPairs(*self._measure.pairs(reach, every if sets is None else sets, places))
        if parts.distances is None:
            return NearPairs(indices([]), indices([]), np.zeros(0))
        entries = slice(None) if sets is None else entries_in(parts.starts, sets)[1]
        is_kept = parts.distances[entries] <= reach
        if elements is not None:
            is_kept &= mask_of(elements, self._element_count)[parts.members[entries]]
        kept = np.flatnonzero(is_kept) if isinstance(entries, slice) else entries[is_kept]
        owners = np.repeat(every, np.diff(np.searchsorted(kept, parts.starts)))
        return NearPairs(owners, parts.members[kept], parts.distances[kept])

    def members(
        self, reach: float, sets: IndexArray
    ) -> tuple[IndexArray, IndexArray, Float64Array]:
        """The starts, members and distances of these sets, as an instance holds them."""
        found = self.pairs(reach, sets)
        order = slice(None) if self.lists_pairs else np.lexsort((found.elements, found.sets))
        starts = starts_of(np.bincount(found.sets, minlength=self._set_count)[sets])
        return starts, found.elements[order], found.distances[order]

    def holder_counts(self, reach: float, sets: IndexArray) -> Int64Array:
        """For each element, how many of these sets cover it."""
        if reach == math.inf and not self.lists_pairs:
            return np.full(self._element_count, len(sets))
        return np.bincount(self.pairs(reach, sets).elements, minlength=self._element_count)

    def meeting(self, demands: Int32Array, sets: IndexArray) -> Nearest:
        """The set that meets each demand as the radius grows. A demand of 0 is met at 0."""
        if self.lists_pairs:
            found = self._nth_listed(self.pairs(math.inf, sets), demands, sets)
        else:
            found = self._nth_measured(demands, sets)
        found.distances[demands == 0] = 0.0
        return found

    def nearest(self, sets: IndexArray) -> Nearest:
        """Of all these sets, whether or not it covers the element."""
        ones = np.ones(self._element_count, np.int32)
        if not self._measure:
            return self._nth_listed(self._stated(sets), ones, sets)
        measured = self._nth_measured(ones, sets)
        if self._parts.distances is not None:
            # A listed distance was rounded down to the radius, and so reads better.
            listed = self._nth_listed(self._stated(sets), ones, sets)
            is_listed = listed.distances <= measured.distances * (1 + 1e-9)
            for own, other in zip(measured, listed, strict=True):
                own[is_listed] = other[is_listed]
        return measured

    def table(self, sets: IndexArray) -> Float64Table:
        """A row for each set, with infinity where a distance is not known."""
        if self._measure:
            return self._measure.between(sets[:, None], np.arange(self._element_count))
        table, stated = np.full((len(sets), self._element_count), math.inf), self._stated(sets)
        np.minimum.at(table, (sets.searchsorted(stated.sets), stated.elements), stated.distances)
        return table

    @cached_property
    def longest_stated(self) -> float:
        distances = self._parts.distances
        near = 0.0 if distances is None else distances.max(initial=0)
        return float(self._far.distances.max(initial=near))

    @cached_property
    def _far(self) -> NearPairs:
        far = self._parts.far_pairs
        sets, elements, distances = np.zeros((3, 0)) if far is None else far.T
        return NearPairs(indices(sets), indices(elements), distances)

    def _stated(self, sets: IndexArray) -> NearPairs:
        is_kept = mask_of(sets, self._set_count)[self._far.sets]
        return self.pairs(math.inf, sets).followed_by(self._far.keep(is_kept))

    def _none(self) -> Nearest:
        return Nearest(np.full(self._element_count, -1), np.full(self._element_count, math.inf))

    def _nth_listed(self, pairs: NearPairs, nth: Int32Array, sets: IndexArray) -> Nearest:
        found = self._none()
        if nth.max(initial=0) <= 1:  # Only the least are worth sorting.
            least = found.distances.copy()
            np.minimum.at(least, pairs.elements, pairs.distances)
            pairs = pairs.keep(pairs.distances == least[pairs.elements])
        counts = np.bincount(pairs.elements, minlength=len(nth))
        met = np.flatnonzero((counts >= nth) & (nth > 0))
        order = np.lexsort((pairs.sets, pairs.distances, pairs.elements))
        picks = order[(np.cumsum(counts) - counts + nth - 1)[met]]
        found.ranks[met] = sets.searchsorted(pairs.sets[picks])
        found.distances[met] = pairs.distances[picks]
        return found

    def _nth_measured(self, nth: Int32Array, sets: IndexArray) -> Nearest:
        found, met = self._none(), np.flatnonzero((nth <= len(sets)) & (nth > 0))
        if self._measure and len(met):
            ranks = self._measure.nearest(sets, int(nth[met].max()))[met]
            lengths = self._measure.between(sets[ranks], met[:, None])
            picks = np.arange(len(met)), lengths.argsort(axis=1)[np.arange(len(met)), nth[met] - 1]
            found.ranks[met], found.distances[met] = ranks[picks], lengths[picks]
        return found


def within_radius(instance: Instance, radius: float | None) -> Instance:
    """With just the pairs that cover at this radius."""
    if radius is None:
        return instance
    distances, every = Distances(instance), indices(np.arange(instance.set_count))
    starts, members, lengths = distances.members(distances.reach(radius), every)
    geometry = {**(instance.geometry or {}), "radius": radius}
    geometry.pop("any_radius", None)
    amounts = instance.amounts
    if amounts is not None and instance.distances is not None:
        amounts = amounts[instance.distances <= distances.reach(radius)]
    per_member: dict[str, Any] = {"members": members, "distances": lengths, "amounts": amounts}
    return replace(instance, starts=starts, geometry=geometry, **per_member)


def far_pairs_of(far_pairs: Float64Table, sets: IndexArray) -> Float64Table:
    """Those of these ascending sets, which are numbered from 0."""
    kept: Float64Table = far_pairs[np.isin(far_pairs[:, 0], sets)]
    kept[:, 0] = sets.searchsorted(kept[:, 0])
    return kept


def travel_of(distances: Float64Array, values: Float64Array | None) -> dict[str, Any]:
    """A result's figures, from the distance of each element to its nearest chosen set."""
    is_known = np.isfinite(distances)
    known, weights = distances[is_known], None if values is None else values[is_known]
    has_weight = len(known) and (weights is None or weights.any())
    return {
        "mean_distance": float(np.average(known, weights=weights)) if has_weight else None,
        "max_distance": float(known.max()) if len(known) else None,
    }

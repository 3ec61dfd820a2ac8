"""Distances between sites and places, worked out from their coordinates as they are needed."""

import math

import numpy as np

from mincover_solver.compiled.arrays import (
    Float64Array,
    Float64Table,
    IndexArray,
    Int64Table,
    indices,
)
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.points.neighbours import (
    EARTH_RADIUS_METRES,
    LARGEST_COORDINATE,
    ROUNDING,
    tree_of,
    unit_vectors,
)
from mincover_solver.model.geometry import METRES, Geometry
from mincover_solver.model.membership import Integers

_PLACES_PER_BATCH = 512


class Measure:
    """A k-d tree only finds the candidates, so that a pair's distance is always the same number."""

    def __init__(self, sites: Float64Table, places: Float64Table, geometry: Geometry) -> None:
        self._diameter = 0.0
        if geometry.is_on_earth:
            self._diameter = 2 * EARTH_RADIUS_METRES / METRES[str(geometry.unit)]
            sites, places = unit_vectors(sites), unit_vectors(places)
        self._sites, self._places = sites, places
        self._scale = self._diameter / 2 or float(np.abs(places).max(initial=0))

    def with_rounding(self, radius: float) -> float:
        return float(radius + ROUNDING * (radius + self._scale))

    def between(self, sites: Integers, places: Integers) -> Float64Array:
        """The two broadcast."""
        axes = zip(self._sites.T, self._places.T, strict=True)
        lengths: Float64Array = np.sqrt(sum((a[sites] - b[places]) ** 2 for a, b in axes))
        return np.arcsin(np.minimum(lengths / 2, 1)) * self._diameter if self._diameter else lengths

    def nearest(self, sites: IndexArray, count: int) -> Int64Table:
        """For each place, the ranks among `sites` of the nearest, of which there must be enough."""
        _, ranks = tree_of(self._sites[sites]).query(self._places, [*range(1, count + 1)])
        return np.asarray(np.minimum(ranks, len(sites) - 1))  # It has none for an overflow.

    def pairs(
        self, radius: float, sites: IndexArray, places: IndexArray
    ) -> tuple[IndexArray, IndexArray, Float64Array]:
        """Those within the radius. Raises LimitError if they are too many."""
        chord = min(self.with_rounding(radius), 4 * LARGEST_COORDINATE)
        if self._diameter:
            chord = 2 * math.sin(min(chord / self._diameter, math.pi / 2))
        tree, limits, count = tree_of(self._sites[sites]), Limits(), 0
        parts = [(indices([]), indices([]), np.zeros(0))]
        for first in range(0, len(places), _PLACES_PER_BATCH):
            batch = places[first : first + _PLACES_PER_BATCH]
            found = tree_of(self._places[batch]).sparse_distance_matrix(
                tree, chord * (1 + 1e-9), output_type="ndarray"
            )
            count += len(found)
            limits.check("max_nonzeros", count, f"The radius gives at least {count:,} nonzeros")
            tails, heads = sites[found["j"]], batch[found["i"]]
            is_within = (lengths := self.between(tails, heads)) <= radius
            parts.append((tails[is_within], heads[is_within], lengths[is_within]))
        tails, heads, lengths = map(np.concatenate, zip(*parts, strict=True))
        return tails, heads, lengths

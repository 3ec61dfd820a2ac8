"""Which places lie within each site's radius, found with a k-d tree.

Points on the Earth go in as unit vectors. A chord grows with its arc, so the straight line finds
the same neighbours as the great circle, and neither the date line nor a pole is special.
"""

import math
from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from mincover_solver.compiled.arrays import Float64Array, Float64Table, IndexArray, Int64Array
from mincover_solver.formats.limits import Limits
from mincover_solver.model.geometry import METRES
from mincover_solver.model.membership import starts_of

# Squares of coordinates up to this size, and of the distances between them, are finite.
LARGEST_COORDINATE = 1e150
EARTH_RADIUS_METRES = 6_371_008.8

# The points 0.1 and 0.4 are 0.3 apart, though their binary forms are a little further.
ROUNDING = 4 * np.finfo(np.float64).eps
_PAIRS_PER_BATCH = 1 << 18
_PAIRS_PER_COUNT = 1 << 22
_SITES_PER_COUNT = 1 << 10
# Larger leaves than the default halve the time to count.
_LEAF_SIZE = 32
_SITES_SAMPLED = 2_000
# An estimate refuses a radius only if it is this many standard errors past the limit.
_STANDARD_ERRORS = 8


class Neighbours(NamedTuple):
    starts: IndexArray
    members: IndexArray
    distances: Float64Array


def on_earth(
    sites: Float64Table, places: Float64Table, radii: Float64Array, unit: str, limits: Limits
) -> Neighbours:
    """Points are latitude and longitude in degrees. Radii and distances are in `unit`."""
    diameter = 2 * EARTH_RADIUS_METRES / METRES[unit]
    chords = 2 * np.sin(np.minimum(radii / diameter, math.pi / 2))
    site_vectors = unit_vectors(sites)
    place_vectors = site_vectors if places is sites else unit_vectors(places)
    found = on_plane(site_vectors, place_vectors, chords, limits)
    arcs = found.distances
    arcs /= 2
    np.arcsin(arcs, out=arcs)
    arcs *= diameter
    return found


def on_plane(
    sites: Float64Table, places: Float64Table, radii: Float64Array, limits: Limits
) -> Neighbours:
    """Raises LimitError for too many pairs, before any is stored."""
    radii = np.minimum(radii, 4 * LARGEST_COORDINATE)
    reach = radii + ROUNDING * (radii + np.abs(sites).max(axis=1))
    tree = tree_of(places)
    # Sites that are close ask about the same part of the tree, which then stays in the cache.
    order = (tree if sites is places else tree_of(sites)).indices
    _check_estimate(tree, sites, reach, limits)
    sizes = np.empty(len(sites), np.int64)
    sizes[order] = _count(tree, sites[order], reach[order], limits)

    starts = starts_of(sizes)
    members, distances = np.empty(starts[-1], np.uint32), np.empty(starts[-1])
    for batch in _batches(order, sizes):
        lists, counts = tree.query_ball_point(sites[batch], reach[batch]), sizes[batch]
        near = np.fromiter(chain.from_iterable(lists), np.int64, counts.sum())
        steps = places.take(near, axis=0) - np.repeat(sites[batch], counts, axis=0)
        lengths = np.sqrt(np.einsum("ij,ij->i", steps, steps))
        slots = np.repeat(starts[batch] - (np.cumsum(counts) - counts), counts)
        slots += np.arange(len(near))
        members[slots] = near
        distances[slots] = np.minimum(lengths, np.repeat(radii[batch], counts))
    return Neighbours(starts, members, distances)


def tree_of(points: Float64Table) -> Any:
    return KDTree(points, _LEAF_SIZE, balanced_tree=False)


def unit_vectors(points: Float64Table) -> Float64Table:
    lat, lon = np.radians(points).T
    return np.column_stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))


def _check_estimate(tree: Any, sites: Float64Table, reach: Float64Array, limits: Limits) -> None:
    """Counting millions of sites up to the limit takes longer than a refusal should."""
    if len(sites) <= _SITES_SAMPLED:
        return
    sample = np.random.default_rng(0).choice(len(sites), _SITES_SAMPLED, replace=False)
    sizes = _count(tree, sites[sample], reach[sample], limits)
    doubt = _STANDARD_ERRORS * sizes.std() / math.sqrt(len(sizes))
    if (sizes.mean() - doubt) * len(sites) > 1.01 * limits.max_nonzeros:
        estimate = float(f"{sizes.mean() * len(sites):.2g}")
        raise limits.exceeded("max_nonzeros", f"The radius gives about {estimate:,.0f} nonzeros")


def _count(tree: Any, sites: Float64Table, reach: Float64Array, limits: Limits) -> Int64Array:
    """Counting takes time for each pair, so a batch is too small to go far past the limit."""
    sizes, total, first, step = np.empty(len(sites), np.int64), 0, 0, 1
    while first < len(sites):
        batch = slice(first, first + step)
        sizes[batch] = tree.query_ball_point(sites[batch], reach[batch], return_length=True)
        total += int(sizes[batch].sum())
        limits.check("max_nonzeros", total, f"The radius gives at least {total:,} nonzeros")
        affordable = _PAIRS_PER_COUNT // (int(sizes[batch].max()) + 1) + 1
        first, step = first + step, min(2 * step, affordable, _SITES_PER_COUNT)
    return sizes


def _batches(order: Int64Array, sizes: Int64Array) -> Iterator[Int64Array]:
    ends = np.cumsum(sizes[order] + 1)
    cuts = np.searchsorted(ends, np.arange(_PAIRS_PER_BATCH, ends[-1], _PAIRS_PER_BATCH))
    return (batch for batch in np.split(order, cuts) if len(batch))

"""An instance's coordinates and a cover on them, by column and by position, for drawing."""

import math
from typing import Any

import numpy as np

from mincover_solver.answers.details import CoverDetails, with_nulls
from mincover_solver.answers.excerpt import Excerpt, Parts
from mincover_solver.compiled.arrays import Float64Array, Float64Table, IndexArray
from mincover_solver.model.geometry import Geometry
from mincover_solver.model.membership import owners_of


def points_of(instance: Parts) -> dict[str, Any]:
    """The instance must have the coordinates of its sets and its elements."""
    geometry, values = _geometry(instance.geometry), instance.values
    assert instance.set_points is not None and instance.element_points is not None
    return {
        "geometry": geometry,
        "sets": {
            "names": list(instance.set_labels),
            **_axes(instance.set_points, geometry),
            "costs": instance.costs.tolist(),
        },
        "elements": {
            "names": list(instance.element_labels),
            **_axes(instance.element_points, geometry),
            "values": None if values is None else values.tolist(),
        },
    }


def map_of(excerpt: Excerpt, cover: IndexArray) -> dict[str, Any]:
    details, sets = CoverDetails(excerpt, cover), np.searchsorted(excerpt.positions, cover)
    nearest, distances = details.nearest
    is_existing = excerpt.is_existing
    return {
        "sets": cover.tolist(),
        "existing": [] if is_existing is None else cover[is_existing[sets]].tolist(),
        "reach": _radii(excerpt)[sets].tolist(),
        "covered": details.statuses().tolist(),
        "needs_none": np.flatnonzero(details.demands == 0).tolist(),
        "nearest": np.append(cover.astype(np.int64), -1)[nearest].tolist(),
        "distance": with_nulls(distances),
    }


def _radii(excerpt: Excerpt) -> Float64Array:
    """No circle shows what a set covers where the file listed that."""
    geometry, radii = Geometry.of(excerpt.geometry), np.zeros(len(excerpt.positions))
    if geometry.is_listed:
        return radii
    if excerpt.set_radii is not None:
        radii = excerpt.set_radii
    elif geometry.radius is not None or geometry.any_radius:
        radii += math.inf if geometry.radius is None else geometry.radius
    elif excerpt.distances is not None:  # An earlier release kept no radii.
        np.maximum.at(radii, owners_of(excerpt.starts), excerpt.distances)
    return radii.clip(max=math.inf if excerpt.radius is None else excerpt.radius)


def _geometry(given: Any) -> dict[str, Any]:
    geometry = Geometry.of(given)
    return {
        "coordinates": "lat_lon" if geometry.is_on_earth else "x_y",
        "unit": geometry.unit,
        "radius": geometry.radius,
        "listed": geometry.is_listed,
    }


def _axes(points: Float64Table, geometry: dict[str, Any]) -> dict[str, list[float]]:
    names = ("y", "x") if geometry["coordinates"] == "lat_lon" else ("x", "y")
    return dict(sorted(zip(names, points.T.tolist(), strict=True)))

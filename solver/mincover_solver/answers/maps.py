"""An instance's coordinates and a cover on them, by column and by position, for drawing."""

from typing import Any

import numpy as np

from mincover_solver.answers.details import CoverDetails, with_nulls
from mincover_solver.answers.excerpt import Excerpt, Parts
from mincover_solver.compiled.arrays import Float64Table, IndexArray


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
    details, radius = CoverDetails(excerpt, cover), _geometry(excerpt.geometry)["radius"]
    nearest, distances = details.nearest()
    return {
        "sets": cover.tolist(),
        "reach": details.reach().tolist() if radius is None else [radius] * len(cover),
        "covered": details.statuses().tolist(),
        "needs_none": np.flatnonzero(details.demands == 0).tolist(),
        "nearest": np.append(cover.astype(np.int64), -1)[nearest].tolist(),
        "distance": with_nulls(distances),
    }


def _geometry(given: Any) -> dict[str, Any]:
    """A JSON file may hold anything here."""
    kind, unit, radius = ((given or {}).get(name) for name in ("coordinates", "unit", "radius"))
    return {
        "coordinates": "lat_lon" if kind == "lat_lon" else "x_y",
        "unit": unit if unit in ("m", "km", "mi") else None,
        "radius": radius if type(radius) in (int, float) else None,
    }


def _axes(points: Float64Table, geometry: dict[str, Any]) -> dict[str, list[float]]:
    names = ("y", "x") if geometry["coordinates"] == "lat_lon" else ("x", "y")
    return dict(sorted(zip(names, points.T.tolist(), strict=True)))

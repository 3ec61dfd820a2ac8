"""A result as GeoJSON: a point for each chosen set and each element, with its row of the tables."""

import json
from typing import Any

from mincover_solver.answers.downloads import cells_of
from mincover_solver.model.errors import InputError
from mincover_solver.model.result import Result


def geojson(result: Result) -> bytes:
    """Raises InputError if the instance has no coordinates."""
    features = [_feature("site", "set", row) for row in result.details()]
    features += [_feature("place", "element", row) for row in result.assignment_rows()]
    collection = {"type": "FeatureCollection", "features": features}
    return json.dumps(collection, allow_nan=False).encode() + b"\n"


def _feature(kind: str, key: str, row: dict[str, Any]) -> dict[str, Any]:
    cells = cells_of(row)
    axes = ("lon", "lat") if "lat" in cells else ("x", "y")
    if axes[0] not in cells:
        raise InputError("GeoJSON needs the coordinates of the sets and elements.", "no_points")
    return {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [cells.pop(axis) for axis in axes]},
        "properties": {"kind": kind, "name": cells.pop(key), **cells},
    }

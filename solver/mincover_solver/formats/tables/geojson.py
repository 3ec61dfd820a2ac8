"""GeoJSON points as a grid: a row for each feature, with its coordinates in degrees if possible."""

import re
import sys
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from mincover_solver.compiled.arrays import Float64Table
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.tables.cells import cell_text, column_text, grid_of
from mincover_solver.formats.tables.grid import Grid, check_cells
from mincover_solver.model.errors import InputError, quoted

X_COLUMN, Y_COLUMN = "geometry.x", "geometry.y"
# The headings of coordinates that are not known to be degrees.
PLAIN_COLUMNS = ("x", "y")
Columns = list[tuple[str, Any]]  # names, and Arrow arrays of text
WGS84 = "EPSG:4326"
# As in EPSG:2263, urn:ogc:def:crs:EPSG::2263 and http://www.opengis.net/def/crs/EPSG/0/2263.
_CODE = re.compile(r"\b(EPSG|ESRI|IGNF|OGC)(?:[:/][\d.]*)?[:/](\w+)\Z", re.IGNORECASE)
_WKT = re.compile(r"\s*\w+\s*\[")
# By these a definition can name a file, which PROJ would open.
_NAMES_FILE = re.compile(
    r"PARAMETERFILE|GEOIDMODEL|GRIDS(?!=@null )|(init|file|model)\s*=|PROJ[- ]", re.IGNORECASE
)


def read_geojson(document: Any, options: ReadOptions, limits: Limits) -> Grid:
    features = _features(document)
    positions = [position_of(feature, number) for number, feature in enumerate(features, start=1)]
    records = list(map(_properties, features))
    fields = list(dict.fromkeys(chain.from_iterable(records)))
    check_cells(len(records), len(fields), limits, "points")
    try:
        columns = [
            (cell_text(field), pa.array([cell_text(record.get(field)) for record in records]))
            for field in fields
        ]
        return points_grid(columns, positions, _crs(document, features), options, limits)
    except UnicodeError:
        raise InputError("A property of the GeoJSON is not valid Unicode text.") from None


def points_grid(
    columns: Columns, positions: list[list[float]], crs: str, options: ReadOptions, limits: Limits
) -> Grid:
    """The coordinates follow the other columns."""
    if not positions:
        raise InputError("The file has no points.")
    points = np.array(positions, np.float64)
    # A radius on a plane is in the file's own unit.
    degrees = None if options.x_column else in_degrees(points, crs)
    is_named = X_COLUMN in (options.x_column, options.lon_column, options.lat_column)
    is_known = degrees is not None or (options.x_column and options.x_column not in PLAIN_COLUMNS)
    headings = (X_COLUMN, Y_COLUMN) if is_known or is_named else PLAIN_COLUMNS
    axes = (column_text(pa.array(axis)) for axis in (points if degrees is None else degrees).T)
    names, texts = zip(*columns, *zip(headings, axes, strict=True), strict=True)
    return grid_of(names, texts, "Feature {}".format, limits)


def position_of(feature: Any, number: int) -> list[float]:
    """A feature's x and y, without any height."""
    geometry = feature.get("geometry") if isinstance(feature, dict) else None
    if not isinstance(geometry, dict):
        raise InputError(f"Feature {number} has no geometry.")
    kind, position = geometry.get("type"), geometry.get("coordinates")
    if kind == "MultiPoint" and isinstance(position, list) and len(position) == 1:
        kind, position = "Point", position[0]  # as GIS programs save a layer of single points
    if kind != "Point":
        raise InputError(
            f"Feature {number} is a {quoted(kind)}, but only points are read. Send its centre."
        )
    position = position[:2] if isinstance(position, list | tuple) else []
    if sum(type(at) in (int, float) and abs(at) <= sys.float_info.max for at in position) != 2:
        raise InputError(f"Feature {number} needs two numbers as its coordinates.")
    return list(position)


def _features(document: Any) -> list[Any]:
    kind = document.get("type") if isinstance(document, dict) else None
    if kind == "MultiPoint" and isinstance(positions := document.get("coordinates"), list):
        return [{"geometry": {"type": "Point", "coordinates": at}} for at in positions]
    if kind == "FeatureCollection" and isinstance(features := document.get("features"), list):
        return features
    if kind != "Feature":
        raise InputError('GeoJSON must be a FeatureCollection with a list of "features".')
    return [document]


def _properties(feature: dict[str, Any]) -> dict[Any, Any]:
    properties = feature.get("properties")
    own_id = {"id": feature["id"]} if "id" in feature else {}
    return properties | own_id | properties if isinstance(properties, dict) else own_id


def _crs(document: dict[str, Any], features: list[Any]) -> str:
    """The name of the crs, or "" if it is unknown. PostGIS gives it in each geometry."""
    outer = document.get("crs", {"type": "name", "properties": {"name": WGS84}})
    each = [feature["geometry"].get("crs", feature.get("crs", outer)) for feature in features]
    for number, crs in enumerate(each, start=1):
        if crs != each[0]:
            raise InputError(f"Feature {number} has another crs than feature 1. Give all the same.")
    match each[:1]:
        case [{"properties": {"name": str(name)}} | str(name)]:
            return name
        case [{"type": authority, "properties": {"code": code}}]:
            return f"{authority}:{code}"
    return ""


def in_degrees(points: Float64Table, crs: str) -> Float64Table | None:
    """x and y in WGS 84. None if the coordinate reference system is unknown, or is not theirs."""
    if code := _CODE.search(crs):
        crs = f"{code[1]}:{code[2]}".upper()
    elif not _WKT.match(crs) or _NAMES_FILE.search(crs):
        return None
    if crs in (WGS84, "OGC:CRS84"):
        return points
    import pyproj

    was_online = pyproj.network.is_network_enabled()
    pyproj.network.set_network_enabled(False)
    try:
        source = pyproj.CRS(crs)
        fit_degrees = bool((np.abs(points) <= (360, 90)).all())
        # A wrong label is more likely than a map that is a few metres wide, at its very origin.
        if not (source.is_geographic if fit_degrees else source.is_projected):
            return None
        transformer = pyproj.Transformer.from_crs(source, WGS84, always_xy=True)
        degrees = np.column_stack(transformer.transform(*points.T))
    except pyproj.exceptions.ProjError:
        return None
    finally:
        pyproj.network.set_network_enabled(was_online)
    return degrees if np.isfinite(degrees).all() else None

"""From a coordinate reference system (crs) to longitudes and latitudes."""

import re

import numpy as np

from mincover_solver.compiled.arrays import Float64Table

WGS84 = "EPSG:4326"
# As in EPSG:2263, urn:ogc:def:crs:EPSG::2263 and http://www.opengis.net/def/crs/EPSG/0/2263.
_CODE = re.compile(r"\b(EPSG|ESRI|IGNF|OGC)(?:[:/][\d.]*)?[:/](\w+)\Z", re.IGNORECASE)
_WKT = re.compile(r"\s*\w+\s*\[")
# By these a definition can name a file, which PROJ would open.
_NAMES_FILE = re.compile(
    r"PARAMETERFILE|GEOIDMODEL|GRIDS(?!=@null )|(init|file|model)\s*=|PROJ[- ]", re.IGNORECASE
)


def in_degrees(points: Float64Table, crs: str) -> Float64Table | None:
    """Rows of x and y in WGS 84. None if the crs is unknown, or cannot be that of these points."""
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

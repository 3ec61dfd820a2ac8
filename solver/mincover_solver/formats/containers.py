"""The files that hold cells of their own: workbooks, Parquet and layers of points.

Each reader is imported when it is first needed, as all of them load large libraries.
"""

from typing import TYPE_CHECKING

from mincover_solver.formats.json_text import parse_json
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import Format, ReadOptions
from mincover_solver.formats.wrappers import container_of, is_workbook

if TYPE_CHECKING:
    from mincover_solver.formats.tables.grid import Grid


def grid_format(data: bytes) -> Format | None:
    """The format of unwrapped bytes, if it is one that is no text and that `read_grid` reads."""
    kind = container_of(data)
    return kind if kind in ("shapefile", "geopackage", None) else "table"


def read_grid(data: bytes, format: Format, options: ReadOptions, limits: Limits) -> "Grid":
    """Reads GeoJSON in UTF-8 as well. The first row holds column names, except in a workbook."""
    if format == "geojson":
        from mincover_solver.formats.geojson import geojson_grid

        return geojson_grid(parse_json(data, limits), options, limits)
    if format != "table":
        from mincover_solver.formats.layers import read_layer

        return read_layer(data, format, options, limits)
    if is_workbook(data):
        from mincover_solver.formats.tables.workbook import read_workbook

        return read_workbook(data, options, limits)
    from mincover_solver.formats.tables.parquet import read_parquet

    return read_parquet(data, limits)

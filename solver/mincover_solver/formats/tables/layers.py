"""A layer of points in a zipped shapefile or a GeoPackage, as a grid.

Some of GDAL's formats can name other files or addresses, and it tells a format by the content. So
it gets only files that start as these two do, alone in a folder, under names of our own, and
without their crs, which can name files too.
"""

import re
import sqlite3
import struct
import tempfile
import warnings
from contextlib import closing, suppress
from pathlib import Path, PurePosixPath
from typing import Any

import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import Format, ReadOptions, parse_read_options
from mincover_solver.formats.problems import option_needed
from mincover_solver.formats.tables.cells import column_text
from mincover_solver.formats.tables.geojson import Columns, points_grid, position_of
from mincover_solver.formats.tables.grid import Grid, check_cells
from mincover_solver.formats.tables.workbook import named_sheet, only_sheet
from mincover_solver.formats.text import decode
from mincover_solver.formats.wrappers import checked_zip, damage_reported, shapefiles_in
from mincover_solver.model.errors import InputError, quoted

_SHAPEFILE_START = b"\0\0\x27\x0a"
_POINT_SHAPES = (1, 8, 11, 18, 21, 28)  # points and multipoints: flat, with heights, with measures
# A dBase file's language byte, where it names no code page or only "that of Windows".
_NO_CODE_PAGE = (b"\0", b"\x57")
# GDAL and SpatiaLite can make a table out of another file.
_FILE_AS_TABLE = re.compile(r"virtual(ogr|shape|dbf|text|xl|geojson)\b", re.IGNORECASE)
_LAYERS = """
    SELECT table_name, geometry_type_name,
        CASE WHEN upper(organization) IN ('EPSG', 'ESRI')
        THEN organization || ':' || organization_coordsys_id ELSE definition END
    FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)
"""
_WKB_KINDS = {2: "LineString", 3: "Polygon", 4: "MultiPoint", 6: "MultiPolygon"}


def read_layer(data: bytes, format: Format, options: ReadOptions, limits: Limits) -> Grid:
    read = _read_shapefile if format == "shapefile" else _read_geopackage
    errors = (DataLayerError, DataSourceError, sqlite3.Error, struct.error)
    with (
        tempfile.TemporaryDirectory() as folder,
        damage_reported(format, *errors),
        warnings.catch_warnings(action="ignore"),
    ):
        return read(data, Path(folder), options, limits)


def _read_shapefile(data: bytes, folder: Path, options: ReadOptions, limits: Limits) -> Grid:
    archive = checked_zip(data, limits)
    paths = shapefiles_in(archive)
    layers = {PurePosixPath(path).stem: path for path in paths}
    if len(layers) < len(paths):
        layers = {path[:-4]: path for path in paths}
    heads = {name: archive.open(path).read(33) for name, path in layers.items()}
    with_points = [name for name, head in heads.items() if head[32] in _POINT_SHAPES]
    name = _chosen(list(layers), with_points, options)
    parts = {
        path.lower()[-3:]: archive.read(path)
        for path in archive.namelist()
        if path.lower()[:-3] == layers[name].lower()[:-3]
    }
    if not heads[name].startswith(_SHAPEFILE_START):
        raise InputError(f"{quoted(layers[name])} is no shapefile.")
    if missing := [f".{ending}" for ending in ("shx", "dbf") if ending not in parts]:
        raise InputError(f"The shapefile {quoted(name)} lacks its {' and '.join(missing)} file.")
    for ending in ("shp", "shx", "dbf"):
        (folder / f"layer.{ending}").write_bytes(parts[ending])
    encoding = options.encoding or _encoding(parts.get("cpg", b""), parts["dbf"])
    columns, positions = _read(folder / "layer.shp", limits, encoding=encoding)
    crs = parts.get("prj", b"").decode("utf-8-sig", "replace")
    grid = points_grid(columns, positions, crs, options, limits)
    grid.understood |= {"sheet": name, "encoding": encoding}
    return grid


def _encoding(cpg: bytes, dbf: bytes) -> str | None:
    """None leaves it to GDAL, which would take any encoding that it does not know for Latin-1."""
    name = re.sub(r"^(ANSI|OEM) *", "", cpg.decode("utf-8-sig", "replace").strip().upper())
    name = re.sub(r"^(?=\d+$)", "cp", re.sub(r"^8859-?", "iso8859-", name))
    with suppress(InputError):
        return parse_read_options({"encoding": name}).encoding
    if dbf[29:30] not in _NO_CODE_PAGE:
        return None
    records = dbf[int.from_bytes(dbf[8:10], "little") :]
    return decode(re.sub(rb" {2,}|\0+", b"\n", records)).encoding


def _read_geopackage(data: bytes, folder: Path, options: ReadOptions, limits: Limits) -> Grid:
    (path := folder / "layer.gpkg").write_bytes(data)
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        if _FILE_AS_TABLE.search(str(database.execute("SELECT sql FROM sqlite_master").fetchall())):
            raise InputError("The GeoPackage takes a table from another file. Save a copy of it.")
        layers = {name: (str(kind), str(crs)) for name, kind, crs in database.execute(_LAYERS)}
        database.execute("DELETE FROM gpkg_spatial_ref_sys")
        if database.execute("SELECT * FROM gpkg_spatial_ref_sys").fetchone():
            raise InputError("The GeoPackage is damaged: its list of crs is no plain table.")
    with_points = [name for name in layers if re.search("(?i)point|geometry$", layers[name][0])]
    name = _chosen(list(layers), with_points, options)
    columns, positions = _read(path, limits, layer=name)
    grid = points_grid(columns, positions, layers[name][1], options, limits)
    grid.understood["sheet"] = name
    return grid


def _chosen(names: list[str], with_points: list[str], options: ReadOptions) -> str:
    if options.sheet is not None:
        return named_sheet(names, "sheet", options.sheet, "layer")
    return only_sheet(with_points or names[:1], "layer")


def _read(path: Path, limits: Limits, **which: str | None) -> tuple[Columns, Any]:
    """The named columns of text, and each feature's position."""
    try:
        about = pyogrio.read_info(path, force_feature_count=True, **which)
        check_cells(about["features"], len(about["fields"]) + 1, limits, "points")
        _, keys, shapes, fields = pyogrio.raw.read(
            path, force_2d=True, return_fids=True, datetime_as_string=True, **which
        )
    except UnicodeError:
        detail = "The layer's text is not in the encoding that it is said to have. Give encoding."
        raise option_needed(detail, "encoding") from None
    named = list(zip(about["fields"], fields, strict=True))
    # GDAL keeps a table's key apart, though it may be the user's own number for each point.
    if about["fid_column"].lower() not in ("", "fid", "ogc_fid", "objectid"):
        named.append((about["fid_column"], keys))
    columns = [(name, column_text(pa.array(values))) for name, values in named]
    features = ({"geometry": shape and _geometry(shape)} for shape in shapes)
    return columns, [position_of(feature, number) for number, feature in enumerate(features, 1)]


def _geometry(wkb: bytes) -> dict[str, Any]:
    """As in GeoJSON, but only a point gets its coordinates."""
    kind = wkb[1]
    if kind == 1 or (kind == 4 and struct.unpack_from("<I", wkb, 5) == (1,)):
        return {"type": "Point", "coordinates": struct.unpack("<2d", wkb[-16:])}
    return {"type": _WKB_KINDS.get(kind, "shape")}

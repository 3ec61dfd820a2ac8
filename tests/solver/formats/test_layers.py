"""Points with a coordinate reference system: GeoJSON, zipped shapefiles and GeoPackages."""

import json
import math
import sqlite3
import struct
from contextlib import closing

import numpy as np
import pyogrio.raw
import pyproj
import pytest

from mincover_solver.formats.limits import Limits
from mincover_solver.formats.opening import open_file
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.read import read_document
from mincover_solver.model.errors import LimitError
from tests.solver.formats.fuzz import unzipped, zipped
from tests.solver.formats.support import options_asked, read, refusal, sets_of

NAMES = ["007", "Köln", "2024-01-02"]
# They are 400 m apart, which Web Mercator stretches to 800.
DEGREES = [(10.0, 60 + step * 0.0036) for step in range(3)]
MERCATOR = [
    (6378137 * math.radians(lon), 6378137 * math.asinh(math.tan(math.radians(lat))))
    for lon, lat in DEGREES
]
NEAR = {"radius": 450, "unit": "m"}
SETS = {name: (1, set(NAMES[max(at - 1, 0) : at + 2])) for at, name in enumerate(NAMES)}


def point(x, y):
    return struct.pack("<BIdd", 1, 1, x, y)


def document(positions, **members):
    features = [
        {"properties": {"name": name}, "geometry": {"type": "Point", "coordinates": list(at)}}
        for name, at in zip(NAMES, positions, strict=True)
    ]
    return {"type": "FeatureCollection", "features": features, **members}


def named(crs):
    return {"type": "name", "properties": {"name": crs}}


def write(path, positions, crs, fields=None, kind="Point", **how):
    shapes = [point(*at) if isinstance(at, tuple) else at for at in positions]
    fields = fields or {"name": np.array(NAMES, object)}
    arrays = (np.array(shapes, object), list(fields.values()), list(fields))
    pyogrio.raw.write(path, *arrays, crs=crs, geometry_type=kind, **how)


@pytest.fixture
def shapefile(tmp_path):
    def saved(*layer, name="stops", **how):
        write(tmp_path / f"{name}.shp", *layer, **how)
        return zipped({f"maps/{path.name}": path.read_bytes() for path in tmp_path.iterdir()})

    return saved


@pytest.fixture
def geopackage(tmp_path):
    def saved(*layer, name="stops", script="", **how):
        write(tmp_path / "a.gpkg", *layer, layer=name, **how)
        with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database:
            database.executescript(script)
        return (tmp_path / "a.gpkg").read_bytes()

    return saved


@pytest.fixture(params=["shapefile", "geopackage"])
def layer(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(params=["shapefile", "geopackage", "geojson"])
def saved(request):
    if request.param != "geojson":
        return request.getfixturevalue(request.param)
    return lambda positions, crs: json.dumps(document(positions, crs=crs and named(crs))).encode()


def head(data, **options):
    return open_file(data, ReadOptions(**options), Limits()).content.grid.head


@pytest.mark.parametrize(
    ("positions", "crs"), [(DEGREES, "EPSG:4326"), (DEGREES, "EPSG:4258"), (MERCATOR, "EPSG:3857")]
)
def test_points_in_any_crs_are_measured_on_the_earth(saved, positions, crs):
    reading = read(data := saved(positions, crs), **NEAR)
    assert sets_of(reading) == SETS
    assert np.allclose(reading.instance.set_points[:, ::-1], DEGREES, rtol=0, atol=1e-7)
    assert sets_of(read(data, format=reading.format, **reading.read_options)) == SETS


def test_a_radius_on_a_plane_is_in_the_files_own_unit(saved):
    data, plane = saved(MERCATOR, "EPSG:3857"), {"x_column": "geometry.x", "y_column": "geometry.y"}
    assert sets_of(read(data, radius=900, **plane)) == SETS


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize(
    ("positions", "crs"), [(DEGREES, None), (DEGREES, "EPSG:3857"), (MERCATOR, "EPSG:4258")]
)
def test_coordinates_without_a_crs_that_fits_them_stay_as_they_are(saved, positions, crs):
    names, first, *_ = head(saved(positions, crs))
    assert names == ["name", "x", "y"]
    assert tuple(map(float, first[1:])) == pytest.approx(positions[0])


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_coordinates_without_a_crs_are_degrees_only_once_that_is_said(saved):
    data = saved(DEGREES, None)
    assert refusal(data, **NEAR).code == "option_needed"
    assert sets_of(read(data, lon_column="x", lat_column="y", **NEAR)) == SETS


@pytest.mark.parametrize(
    "crs",
    [
        named("urn:ogc:def:crs:EPSG::3857"),
        named("urn:ogc:def:crs:EPSG:6.18:3857"),
        named("http://www.opengis.net/def/crs/EPSG/0/3857"),
        {"type": "EPSG", "properties": {"code": 3857}},
    ],
)
def test_each_spelling_of_a_crs_holds_for_a_dict_too(crs):
    assert sets_of(read_document(document(MERCATOR, crs=crs), options=ReadOptions(**NEAR))) == SETS


def test_a_crs_in_each_geometry_holds_if_all_agree():
    points = document(MERCATOR)
    for feature in points["features"]:
        feature["geometry"]["crs"] = named("EPSG:3857")
    assert sets_of(read(json.dumps(points), **NEAR)) == SETS
    del points["features"][2]["geometry"]["crs"]
    assert "Feature 3 has another crs" in refusal(json.dumps(points), **NEAR).detail


def test_a_crs_that_names_a_file_is_not_looked_up(tmp_path, monkeypatch):
    definition = pyproj.CRS("EPSG:3857").to_wkt("WKT1_GDAL")
    (path := tmp_path / "crs.wkt").write_text(definition)
    monkeypatch.setattr(pyproj, "CRS", lambda crs: pytest.fail(crs))
    link = {"type": "link", "properties": {"href": str(path), "type": "ogcwkt"}}
    with_grid = definition.replace("@null", str(path))
    for crs in (link, *map(named, (str(path), f"+init={path}:1", with_grid))):
        assert head(json.dumps(document(MERCATOR, crs=crs)).encode())[0][1:] == ["x", "y"]


def test_proj_stays_offline_whatever_its_setting(monkeypatch):
    settings = [True]
    monkeypatch.setattr(pyproj.network, "is_network_enabled", lambda: settings[-1])
    monkeypatch.setattr(pyproj.network, "set_network_enabled", settings.append)
    read(json.dumps(document(MERCATOR, crs=named("EPSG:3857"))), **NEAR)
    assert settings == [True, False, True]


def test_another_format_under_a_shapefiles_name_is_not_opened(shapefile):
    parts = unzipped(shapefile(DEGREES, "EPSG:4326"))
    parts["maps/stops.shp"] = b'<OGRVRTDataSource><OGRVRTLayer name="a"/></OGRVRTDataSource>'
    assert "is no shapefile" in refusal(zipped(parts), **NEAR).detail


def test_a_geopackage_takes_no_table_from_another_file(geopackage):
    script = """
        PRAGMA writable_schema = ON;
        INSERT INTO sqlite_master
        VALUES ('table', 't', 't', 0, 'CREATE VIRTUAL TABLE t USING VirtualOGR(''a.csv'')')
    """
    assert "another file" in refusal(geopackage(DEGREES, "EPSG:4326", script=script)).detail


def test_of_several_layers_of_points_one_must_be_chosen(layer):
    line = struct.pack("<BII4d", 1, 2, 2, 0, 0, 1, 1)
    layer([line] * 3, "EPSG:4326", kind="LineString", name="roads")
    data = layer(DEGREES, "EPSG:4326")
    assert sets_of(read(data, **NEAR)) == SETS
    assert "Feature 1 is a 'LineString'" in refusal(data, sheet="roads", **NEAR).detail
    data = layer([(0.0, 9.0)] * 3, "EPSG:4326", name="far")
    assert options_asked(data, **NEAR) == ["sheet"]
    assert sets_of(read(data, sheet="stops", **NEAR)) == SETS


def test_fields_keep_their_values_and_nulls(layer):
    fields = {"name": np.array(["a", None, "c"], object), "cost": np.array([1.234, np.nan, 3])}
    rows = head(layer(DEGREES, "EPSG:4326", fields))
    assert [row[:2] for row in rows] == [["name", "cost"], ["a", "1.234"], ["", ""], ["c", "3"]]


def test_a_geopackages_own_key_is_a_column(geopackage):
    fields = {"stop_id": np.array([7, 11, 40]), "name": np.array(NAMES, object)}
    data = geopackage(DEGREES, "EPSG:4326", fields, layer_options={"FID": "stop_id"})
    assert list(sets_of(read(data, set_column="stop_id", **NEAR))) == ["7", "11", "40"]


def test_heights_and_multipoints_of_one_point_are_points(layer):
    shapes = [struct.pack("<BIIBI3d", 1, 1004, 1, 1, 1001, x, y, 99) for x, y in DEGREES]
    assert sets_of(read(layer(shapes, "EPSG:4326", kind="MultiPoint Z"), **NEAR)) == SETS


def test_a_feature_without_a_point_is_refused_by_its_number(layer):
    data = layer([DEGREES[0], None, DEGREES[2]], "EPSG:4326")
    assert "Feature 2 has no geometry" in refusal(data, **NEAR).detail


@pytest.mark.parametrize(
    ("encoding", "cpg", "names"),
    [
        ("UTF-8", "65001", "Köln b c"),
        ("UTF-8", "", "Köln b c"),
        ("CP1251", "", "Казань Пермь Самара"),
        ("CP1251", "System", "Казань Пермь Самара"),
        ("CP1250", "ANSI 1250", "Forlě b c"),
        ("ISO-8859-1", "88591", "Forlì b c"),
    ],
)
def test_a_shapefiles_encoding_is_declared_or_detected(shapefile, encoding, cpg, names):
    fields = {"name": np.array(names.split(), object)}
    parts = unzipped(shapefile(DEGREES, "EPSG:4326", fields, encoding=encoding))
    assert list(sets_of(read(zipped(parts | {"maps/stops.cpg": cpg}), **NEAR))) == names.split()


def test_a_shapefile_that_lacks_a_part_or_the_end_of_one_is_refused(shapefile):
    parts = unzipped(shapefile(DEGREES, "EPSG:4326"))
    for name in ("maps/stops.shp", "maps/stops.shx", "maps/stops.dbf"):
        refusal(zipped(parts | {name: parts[name][:-9]}), **NEAR)
    del parts["maps/stops.dbf"]
    assert "lacks its .dbf" in refusal(zipped(parts), **NEAR).detail


def test_a_layer_may_be_the_table_of_sites(layer):
    places = "name,lat,lon\nHome,60,10\n"
    reading = read(places, sets_table=layer(MERCATOR, "EPSG:3857"), **NEAR)
    assert [name for name, (_, covered) in sets_of(reading).items() if covered] == NAMES[:2]


def test_a_layer_that_would_fill_a_huge_table_is_past_the_limit(layer):
    fields = {f"field{at}": np.zeros(2_000, bool) for at in range(50)}
    data = layer(DEGREES[:1] * 2_000, "EPSG:4326", fields)
    error = refusal(data, {"max_unpacked_bytes": 10**6}, **NEAR)
    assert isinstance(error, LimitError)
    assert "2,000 points" in error.detail

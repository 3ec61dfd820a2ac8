import json
import math
import random

import numpy as np
import pytest

from mincover_solver.model.errors import LimitError
from tests.solver.formats.support import (
    as_csv,
    as_xlsx,
    options_asked,
    read,
    refusal,
    sets_of,
    warnings_of,
    written,
)

TOWNS = [
    ["name", "lat", "lon"],
    ["Ash", 51.5, -0.12],
    ["Bay", 51.505, -0.12],
    ["Cove", 51.51, -0.125],
]
NEAR = {"radius": 600, "unit": "m"}
SETS = {"Ash": (1, {"Ash", "Bay"}), "Bay": (1, {"Ash", "Bay"}), "Cove": (1, {"Cove"})}


def metres_between(one, other):
    """The great circle by Vincenty's formula, which is exact at any distance."""
    a, b, turn = map(math.radians, (one[0], other[0], other[1] - one[1]))
    north = math.cos(a) * math.sin(b) - math.sin(a) * math.cos(b) * math.cos(turn)
    along = math.sin(a) * math.sin(b) + math.cos(a) * math.cos(b) * math.cos(turn)
    return 6_371_008.8 * math.atan2(math.hypot(math.cos(b) * math.sin(turn), north), along)


def distances_of(instance):
    sites = np.repeat(np.arange(instance.set_count), np.diff(instance.starts))
    pairs = zip(sites.tolist(), instance.members.tolist(), strict=True)
    return dict(zip(pairs, instance.distances.tolist(), strict=True))


def collection(rows, **members):
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [lon, lat]},
            "properties": {"name": name, **dict(more)},
        }
        for name, lat, lon, *more in rows
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


@pytest.mark.parametrize(
    ("latitudes", "longitudes", "radius", "unit", "metres"),
    [
        ((40.7, 40.71), (-74.01, -74), 200, "m", 1),
        ((-17, -16), (179.5, 180.5), 20, "km", 1000),
        ((89, 90), (-180, 180), 30, "mi", 1609.344),
        ((-90, 90), (0, 360), 15_000, "km", 1000),
        ((-90, 90), (-180, 180), 1e9, "km", 1000),
    ],
)
def test_sites_cover_what_comparing_all_pairs_finds(latitudes, longitudes, radius, unit, metres):
    rng = random.Random(1)
    sites, places = (
        [(rng.uniform(*latitudes), rng.uniform(*longitudes)) for _ in range(count)]
        for count in (40, 70)
    )
    places = [(lat, lon - 360 * (lon > 180)) for lat, lon in places]
    radii = [radius * rng.random() for _ in sites]
    table = [["lat", "lon", "reach"], *([*at, r] for at, r in zip(sites, radii, strict=True))]
    instance = read(
        as_csv([["lat", "lon"], *places]),
        sets_table=as_csv(table),
        radius_column="reach",
        unit=unit,
    ).instance
    expected = {
        (i, j): distance
        for i, site in enumerate(sites)
        for j, place in enumerate(places)
        if (distance := metres_between(site, place) / metres) <= radii[i]
    }
    assert len(expected) > 40
    assert distances_of(instance) == pytest.approx(expected, rel=1e-7)
    assert instance.element_points.tolist() == list(map(list, places))
    assert (instance.set_labels, instance.geometry["unit"]) == (range(1, 41), unit)


def test_many_batches_on_a_plane_give_what_comparing_all_pairs_finds():
    points = np.random.default_rng(1).normal(size=(2_100, 2))
    instance = read(as_csv([["x", "y"], *points.tolist()]), shape="points", radius=0.8).instance
    distances = np.hypot(*(points[:, None] - points).T)
    assert instance.nonzero_count > 500_000
    assert np.array_equal(instance.members, np.nonzero(distances <= 0.8)[1])
    assert np.allclose(instance.distances, distances[distances <= 0.8])


def test_a_place_exactly_at_the_radius_is_covered():
    text = "name,x,y\na,0.1,0\nb,0.4,0\nc,0.7000001,0\n"
    instance = read(text, shape="points", radius=0.3).instance
    assert distances_of(instance) == {(0, 0): 0, (0, 1): 0.3, (1, 0): 0.3, (1, 1): 0, (2, 2): 0}


def test_two_spellings_of_one_point_are_no_distance_apart():
    text = "name,lat,lon\na,90,0\nb,90,77\nc,10,180\nd,10,-180\n"
    sets = sets_of(read(text, radius=0, unit="m"))
    assert (sets["a"][1], sets["c"][1]) == ({"a", "b"}, {"c", "d"})


@pytest.mark.parametrize(
    "data",
    [
        as_csv(TOWNS),
        as_csv([["Towns"], [], ["Town", "Latitude (°)", "LNG"], *TOWNS[1:]], ";", ","),
        as_csv([[lon, lat, name] for name, lat, lon in TOWNS], "\t"),
        as_csv([["stop_id", "stop_lat", "stop_lon"], *TOWNS[1:]]),
        "name;lat;lon\nAsh;51,500;-0,120\nBay;51,505;-0,120\nCove;51,510;-0,125\n",
        "name;lat;lon\nAsh;51.500;-0.120\nBay;51.505;-0.120\nCove;51.510;-0.125\n",
        as_xlsx(TOWNS),
        collection(TOWNS[1:]),
    ],
    ids=range(8),
)
def test_points_need_only_a_radius_and_its_unit(data):
    reading = read(data, **NEAR)
    assert (sets_of(reading), reading.instance.warnings) == (SETS, ())
    again = read(data, format=reading.format, **reading.read_options)
    assert (sets_of(again), again.instance.warnings) == (SETS, ())
    parts = {column["part"] for column in reading.preview["columns"]}
    assert parts >= {"set", "lat", "lon"}


def test_a_data_frames_index_names_no_points():
    rows = [["", *TOWNS[0]], *([at, *row] for at, row in enumerate(TOWNS[1:]))]
    assert sets_of(read(as_csv(rows), **NEAR)) == SETS


def test_columns_may_be_given_by_position():
    options = {"header_row": 0, "set_column": 1, "lat_column": 2, "lon_column": 3}
    assert sets_of(read(as_csv(TOWNS[1:]), **options, **NEAR)) == SETS


def test_a_first_row_of_numbers_is_no_header():
    options = {"set_column": 1, "lat_column": 2, "lon_column": 3}
    assert sets_of(read(as_csv(TOWNS[1:]), **options, **NEAR)) == SETS


@pytest.mark.parametrize(
    ("text", "options", "asked"),
    [
        (as_csv(TOWNS), {}, ["radius", "unit"]),
        (as_csv(TOWNS), {"radius": 5}, ["unit"]),
        ("name,x,y\na,1,2\nb,3,4\n", {"radius": 5}, ["shape"]),
        ("name,a,b\nc,1,2\n", {"shape": "points", "radius": 5}, ["lat_column", "lon_column"]),
        ("name,lat,b\nc,1,2\n", {"shape": "points", **NEAR}, ["lon_column"]),
        ("name,x,y\na,-74.1,40.7\n", {"shape": "points", **NEAR}, ["lon_column", "lat_column"]),
    ],
)
def test_what_is_not_said_is_asked(text, options, asked):
    assert options_asked(text, **options) == asked


def test_a_matrix_with_elements_x_and_y_stays_a_matrix():
    assert sets_of(read("set,x,y\nA,1,9\n", radius=5)) == {"A": (1, {"x"})}


def test_pairs_that_carry_coordinates_stay_pairs():
    assert sets_of(read("set,element,lat,lon\nA,x,1,2\n")) == {"A": (1, {"x"})}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["a", -122.4, 37.7], ["b", -122.5, 37.8]], "swapped"),
        ([["a", 4_180_000, 551_000], ["b", 4_180_100, 551_200]], "projected"),
        ([["a", 37.7, -122.4], ["b", 377, -122.5], ["c", 37.8, -122.4]], "the latitude is 377"),
        ([["a", 37.7, -122.4], ["b", 37.7, -190], ["c", 37.8, -122.4]], "the longitude is -190"),
    ],
)
def test_coordinates_out_of_range_are_refused_with_the_cause(rows, message):
    assert message in refusal(as_csv([TOWNS[0], *rows]), **NEAR).detail
    assert message in refusal(collection(rows), **NEAR).detail


@pytest.mark.parametrize("cell", ["", "NaN", "inf", "51°30'N", "1e200"])
def test_a_point_without_a_position_is_refused_by_its_line(cell):
    for header, options in (("lat,lon", NEAR), ("x,y", {"shape": "points", "radius": 1})):
        text = f"name,{header}\na,1,2\nb,{cell},2\nc,3,4\n"
        assert refusal(text, **options).detail.startswith("Line 3")


@pytest.mark.parametrize(
    ("text", "options", "sign"),
    [
        ("lat,lon\n-74.01,40.7\n-74.02,40.7\n", NEAR, "near a pole"),
        ("lat,lon\n51.5,7.1\n0,0\n51.6,7.2\n", NEAR, "lies at 0, 0"),
        ("x,y\n-74.1,40.7\n-74.2,40.8\n", {"shape": "points", "radius": 1}, "could be longitudes"),
        ("lat,lon\n51.5,7.1\n", {"sets_table": "lat,lon\n7.1,51.5\n", **NEAR}, "swapped"),
    ],
)
def test_coordinates_that_look_wrong_are_asked_about(text, options, sign):
    (asked,) = refusal(text, **options).extra["questions"]
    assert sign in asked["detail"]
    for answer in asked["answers"]:
        given = options | answer["read_options"] | dict.fromkeys(answer["needs"], "km")
        assert read(text, **given).instance.set_count


def test_points_of_one_name_stay_apart():
    reading = read("name,lat,lon\nAsh,1,1\nAsh,2,2\nAsh (2),3,3\n", **NEAR)
    assert list(reading.instance.set_labels) == ["Ash", "Ash (3)", "Ash (2)"]
    assert "'Ash'" in warnings_of(reading)["repeated_names"]


def test_a_column_of_numbers_names_no_points_unless_its_heading_says_so():
    assert read("people,lat,lon\n70,1,1\n80,2,2\n", **NEAR).instance.set_labels == range(1, 3)
    assert read("lat,lon,GEOID\n1,1,70\n2,2,80\n", **NEAR).instance.set_labels == ["70", "80"]


def test_points_carry_costs_groups_values_demands_and_radii():
    more = [("cost", "area", "people", "need", "reach"), (2.5, "n", 9, 2, 2000), (3, "s", 8, 1, "")]
    rows = [[*row, *extra] for row, extra in zip(TOWNS, more, strict=False)]
    features = [[*row[:3], *zip(more[0], row[3:], strict=True)] for row in rows[1:]]
    options = {"group_column": "area", "value_column": "people", "demand_column": "need"}
    for data in (as_csv(rows), collection(features)):
        instance = read(data, radius_column="reach", radius=9, unit="m", **options).instance
        assert sets_of(instance) == {"Ash": (2.5, {"Ash", "Bay"}), "Bay": (3, {"Bay"})}
        assert (instance.values.tolist(), instance.demands.tolist()) == ([9, 8], [2, 1])
        assert (list(instance.group_labels), instance.warnings) == (["n", "s"], ())
        assert "has no radius" in refusal(data, radius_column="reach", unit="m").detail


def test_a_table_of_sets_without_coordinates_may_give_the_radii():
    table = "site,reach,cost\nCove,2,7\nBay,0.1,8\nAsh,0.6,9\n"
    reading = read(as_csv(TOWNS), sets_table=table, radius_column="reach", unit="km")
    assert sets_of(reading) == {
        "Ash": (9, {"Ash", "Bay"}),
        "Bay": (8, {"Bay"}),
        "Cove": (7, {"Ash", "Bay", "Cove"}),
    }


def test_a_table_of_elements_with_coordinates_holds_the_places():
    reading = read("name,lat,lon,cost\nMast,51.5,-0.12,4\n", elements_table=as_csv(TOWNS), **NEAR)
    assert sets_of(reading) == {"Mast": (4, {"Ash", "Bay"})}
    assert list(reading.instance.element_labels) == ["Ash", "Bay", "Cove"]


def test_sites_may_have_other_headings_than_the_places():
    sites = "site,north,east\nMast,51.5,-0.12\n"
    reading = read(as_csv(TOWNS), sets_table=sites, lat_column="north", lon_column="east", **NEAR)
    again = read(as_csv(TOWNS), sets_table=sites, **reading.read_options)
    assert sets_of(reading) == sets_of(again) == {"Mast": (1, {"Ash", "Bay"})}
    assert reading.instance.warnings == again.instance.warnings == ()


def test_sites_and_places_must_have_one_kind_of_coordinates():
    detail = refusal(as_csv(TOWNS), sets_table="site,x,y\nMast,551000,4180000\n", **NEAR).detail
    assert "one kind of coordinates" in detail


@pytest.mark.parametrize(
    ("count", "limit", "message"),
    [(100, 5_000, "at least 6,300"), (3_000, 7_000_000, "about 9,000,000")],
)
def test_a_radius_past_the_limit_is_refused(count, limit, message):
    text = "lat,lon\n" + "".join(f"50,{at / count}\n" for at in range(count))
    error = refusal(text, {"max_nonzeros": limit}, radius=100, unit="km")
    assert isinstance(error, LimitError)
    assert f"The radius gives {message} nonzeros" in error.detail


@pytest.mark.parametrize(
    ("feature", "message"),
    [
        ({"geometry": {"type": "Polygon", "coordinates": []}}, "Feature 2 is a 'Polygon'"),
        ({"geometry": None}, "Feature 2 has no geometry"),
        (7, "Feature 2 has no geometry"),
        ({"geometry": {"type": "Point", "coordinates": [1]}}, "Feature 2 needs two numbers"),
        ({"geometry": {"type": "Point", "coordinates": ["1", 2]}}, "Feature 2 needs two numbers"),
        ({"geometry": {"type": "Point", "coordinates": [10**400, 2]}}, "Feature 2"),
    ],
)
def test_a_feature_that_is_no_point_is_refused_by_its_number(feature, message):
    document = json.loads(collection(TOWNS[1:2]))
    document["features"].append(feature)
    assert message in refusal(json.dumps(document), **NEAR).detail


def test_properties_that_would_fill_a_huge_table_are_past_the_limit():
    data = collection([["a", 1, 2, (f"p{at}", 1)] for at in range(50)])
    assert isinstance(refusal(data, {"max_unpacked_bytes": len(data) * 5}, **NEAR), LimitError)


def test_projected_geojson_is_read_on_a_plane_once_that_is_said():
    data = collection([["a", 4_180_000, 551_000], ["b", 4_180_003, 551_004]])
    sets = sets_of(read(data, x_column="geometry.x", y_column="geometry.y", radius=5))
    assert sets["a"] == (1, {"a", "b"})


def test_points_and_distances_survive_the_trip_through_json():
    instance = read("name,lat,lon\nb,50,7\na,50.01,7.1\nc,51,7\n", radius=9, unit="km").instance
    again = read(written(instance, "json")).instance
    assert again.geometry == instance.geometry
    for name in ("set_points", "element_points", "distances", "members"):
        assert np.array_equal(getattr(again, name), getattr(instance, name))


def test_a_table_with_costs_and_the_columns_x_and_y_is_asked_about():
    text = "depot,cost,x,y\nA,3,1,9\nB,2,9,1\n"
    assert refusal(text, radius=5).extra["choices"] == ["points", "matrix"]
    assert list(read(text, radius=5, shape="matrix").instance.element_labels) == ["x", "y"]


def test_a_side_tables_coordinates_that_play_no_part_are_named_in_a_warning():
    reading = read("set,element\nA,a\n", sets_table="set,cost,lat,lon\nA,3,51.5,7.1\n")
    assert "only the sets have coordinates" in warnings_of(reading)["no_map"]


def test_a_further_place_with_coordinates_is_covered_by_the_sites_around_it():
    reading = read(
        "name,lat,lon,people\nAsh,51.5,7,900\nBay,51.6,7,300\n",
        sets_table="site,lat,lon\nMast,51.501,7\nPole,51.7,7\n",
        elements_table="name,lat,lon,need\nAsh,,,2\nBay,51.502,7,\nNew,51.701,7,1\n",
        value_column="people",
        demand_column="need",
        radius=1,
        unit="km",
    )
    assert sets_of(reading) == {"Mast": (1, {"Ash", "Bay"}), "Pole": (1, {"New"})}
    assert reading.instance.element_points.tolist() == [[51.5, 7], [51.502, 7], [51.701, 7]]
    assert reading.instance.demands.tolist() == [2, -1, 1]
    assert reading.instance.values.tolist() == [900, 300, 1]
    assert warnings_of(reading).keys() == {"elements_added", "values_replaced"}


@pytest.mark.parametrize("headings", ["纬度,经度", "Store Latitude,Store Longitude"])
def test_further_headings_of_coordinates_need_no_option(headings):
    reading = read(f"zip,{headings}\n01234,51.5,7\n01235,51.6,7\n", radius=1, unit="km")
    assert list(reading.instance.set_labels) == ["01234", "01235"]


def test_a_last_point_that_is_named_like_a_total_is_a_point():
    reading = read("name,lat,lon\nShell,51.5,7\nTotal,51.6,7\n", radius=1, unit="km")
    assert list(reading.instance.set_labels) == ["Shell", "Total"]

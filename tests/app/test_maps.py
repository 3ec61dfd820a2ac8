import math

import pytest

from mincover_app.schemas.instances import Points
from mincover_app.schemas.results import Map
from tests.support.api import detail_of
from tests.support.instances import TOWNS

PLACES = b"""name,lat,lon,people
Ash,51.500,-0.120,900
Bay,51.505,-0.120,300
Cove,51.510,-0.120,400
Dale,51.600,-0.125,1000
"""
METRES_PER_DEGREE = 6_371_008.8 * math.pi / 180


@pytest.fixture
def places(api):
    return api.upload(PLACES, radius=600, unit="m", value_column="people")


def test_points_come_by_column_and_outlive_their_instance(api):
    places = api.upload(PLACES, radius=601, unit="m", value_column="people")
    points = api.read(f"/v1/instances/{places['id']}/points")
    Points.model_validate(points)
    columns = {
        "names": ["Ash", "Bay", "Cove", "Dale"],
        "x": [-0.12, -0.12, -0.12, -0.125],
        "y": [51.5, 51.505, 51.51, 51.6],
    }
    assert places["has_points"]
    assert points == {
        "geometry": {"coordinates": "lat_lon", "unit": "m", "radius": 601, "listed": False},
        "sets": columns | {"costs": [1] * 4},
        "elements": columns | {"values": [900, 300, 400, 1000]},
    }
    job = api.solve(places["id"])
    assert api.delete(f"/v1/instances/{places['id']}").status_code == 204
    detail_of(api.get(f"/v1/instances/{places['id']}/points"), 404, "not_found")
    assert api.part(job, "points") == points


def test_a_map_tells_what_is_covered_and_how_far_the_rest_lies(api, places):
    drawn = api.part(api.solve(places["id"], max_sets=1), "map")
    Map.model_validate(drawn)
    step = pytest.approx(0.005 * METRES_PER_DEGREE)
    assert drawn == {
        "final": True,
        "sets": [1],
        "existing": [],
        "reach": [600],
        "covered": [1, 1, 1, 0],
        "needs_none": [],
        "nearest": [1, 1, 1, 1],
        "distance": [step, 0, step, pytest.approx(0.095 * METRES_PER_DEGREE, rel=1e-3)],
    }


def test_each_point_of_a_curve_has_its_own_map(api, places):
    job = api.solve(places["id"], curve=3)
    maps = [api.part(job, "map", cover=number) for number in range(job["cover_count"])]
    assert [(each["sets"], sum(each["covered"])) for each in maps] == [
        ([], 0),
        ([1], 3),
        ([1, 3], 4),
    ]


def test_a_map_without_sites_has_nothing_near(api, places):
    drawn = api.part(api.solve(places["id"], max_sets=0, excluded=["Dale"]), "map")
    assert (drawn["sets"], drawn["covered"]) == ([], [0, 0, 0, -1])
    assert (drawn["nearest"], drawn["distance"]) == ([-1] * 4, [None] * 4)


def test_sites_with_radii_of_their_own_are_drawn_with_them(api):
    table = b"name,x,y,reach\nA,0,0,6\nB,3,4,1\nC,90,0,1\n"
    instance = api.upload(table, shape="points", radius_column="reach")
    job = api.solve(instance["id"])
    assert api.part(job, "points")["geometry"] == {
        "coordinates": "x_y",
        "unit": None,
        "radius": None,
        "listed": False,
    }
    assert api.part(job, "points")["sets"]["x"] == [0, 3, 90]
    assert api.part(job, "map")["reach"] == [6, 1]
    drawn = api.part(api.solve(instance["id"], radius=5.5, existing=["C"]), "map")
    assert (drawn["reach"], drawn["existing"]) == ([5.5, 1], [2])


def test_a_file_that_comes_with_its_config_needs_no_radius(api):
    config = '{"minimize": "radius", "max_sets": 2}'
    sent = api.post("/v1/jobs?unit=m", files={"file": PLACES}, data={"config": config})
    job = api.read(f"/v1/jobs/{sent.json()['id']}?wait=60")
    assert api.part(job, "map")["reach"] == [pytest.approx(0.005 * METRES_PER_DEGREE)] * 2


def test_without_coordinates_or_a_cover_there_is_no_map(api, places):
    job = api.solve(TOWNS)
    assert not api.read(f"/v1/instances/{job['instance_id']}")["has_points"]
    for part in ("points", "map"):
        detail_of(api.get(f"/v1/jobs/{job['id']}/{part}"), 409, "no_points")
    job = api.solve(places["id"], excluded=["Dale"])
    detail_of(api.get(f"/v1/jobs/{job['id']}/map"), 409, "no_solution")

"""Previews, side tables, points and coverage files, as uploads."""

import gzip

import coverage
import pytest

from tests.support.api import Api, body_of, detail_of

PAIRS = b"site,town,note\nNorth,mill,old\nNorth,farm,new\nSouth,farm,old\nEast,mill,new\n"
SITES = b"site,rent\nNorth,9\nSouth,2\nEast,3\n"
TOWNS = b"town,people\nmill,70\nfarm,30\n"
# A hundredth of a degree of latitude is 1,112 m.
PLACES = b"name,lat,lon\na,50.00,8\nb,50.01,8\nc,50.02,8\nd,51,8\n"
JUNIT = b"""<testsuites><testsuite>
<testcase classname="test_m" name="test_all" time="9"/>
<testcase classname="test_m" name="test_one" time="1"/>
<testcase classname="test_m" name="test_two" time="2"/>
</testsuite></testsuites>"""


def points(count):
    return b"name,x,y\n" + b"".join(b"p%d,%d,%d\n" % (n, n % 100, n // 100) for n in range(count))


def test_an_upload_shows_what_was_read_and_keeps_it(api):
    instance = api.upload(PAIRS, set_column="site", element_column="town", ignore_column="note")
    preview = instance["preview"]
    assert preview["sets"][0] == {"id": "North", "cost": 1, "size": 2, "elements": ["mill", "farm"]}
    parts = {column["name"]: column["part"] for column in preview["columns"]}
    assert parts == {"site": "set", "town": "element", "note": "ignored"}
    assert api.read(f"/v1/instances/{instance['id']}")["preview"] == preview


@pytest.mark.parametrize("place", ["params", "data"])
def test_options_repeat_and_say_no_in_the_query_and_in_the_form(api, place):
    table = b"set,element,km,a,b\nA,x,1,p,q\nA,y,?,p,r\nB,y,2,s,q\nB,x,far,s,r\n"
    options = {"missing": ["?", "far"], "ignore_column": ["a", "b"], "symmetric": "false"}
    options |= {"distance_column": "km", "radius": "5"}
    instance = body_of(api.post("/v1/instances", files={"file": table}, **{place: options}), 201)
    assert [entry["elements"] for entry in instance["preview"]["sets"]] == [["x"], ["y"]]
    assert instance["read_options"].items() >= {"missing": ["?", "far"]}.items()


@pytest.mark.parametrize("padding", [0, 2**18])
def test_side_tables_give_costs_and_values(api, padding):
    """With padding, they reach the reader as files and not as bytes."""
    files = {
        "file": PAIRS,
        "sets_table": SITES + b"\n" * padding,
        "elements_table": gzip.compress(TOWNS),
    }
    options = {"set_column": "site", "element_column": "town", "ignore_column": "note"}
    options |= {"cost_column": "rent", "value_column": "people"}
    sent = {"files": files, "data": options | {"config": '{"budget": 4}'}}
    job = api.ended(body_of(api.post("/v1/jobs", **sent), 202))
    assert (job["covered_value"], api.part(job, "solution")["sets"]) == (70, ["East"])
    instance = body_of(api.post("/v1/instances", files=files, data=options), 201)
    assert instance["id"] == job["instance_id"]
    columns = {(each["table"], each["position"]): each for each in instance["preview"]["columns"]}
    assert columns["sets", 2].items() >= {"name": "rent", "part": "cost"}.items()


def test_a_side_table_that_was_not_picked_is_not_given(api):
    sent = {"file": ("a.json", b'{"sets": [[0]]}'), "sets_table": (None, b"")}
    assert body_of(api.post("/v1/instances", files=sent), 201)["warnings"] == []


def test_a_fault_in_a_side_table_names_it(api):
    files = {"file": b"set,element\nNorth,mill\n", "sets_table": b"set,cost\nNorth,-1\n"}
    assert "sets_table" in detail_of(
        api.post("/v1/instances", files=files), 422, "invalid_instance"
    )


def test_points_ask_for_their_unit(api):
    asked = api.post("/v1/instances?shape=points&radius=1.2", content=PLACES)
    detail_of(asked, 422, "option_needed")
    assert asked.json()["options"] == ["unit"]
    instance = api.upload(PLACES, shape="points", radius=1.2, unit="km")
    assert api.part(api.solve(instance["id"]), "solution")["sets"] == ["b", "d"]


def test_a_radius_that_reaches_too_many_pairs_is_refused(api):
    refused = api.post("/v1/instances?shape=points&radius=1000", content=points(12_000))
    assert "MINCOVER_MAX_NONZEROS" in detail_of(refused, 422, "limit_exceeded")


def test_the_limits_hold_for_points_and_side_tables(guarded_service):
    with Api(guarded_service.url, "first-secret") as api:
        for files in ({"file": points(2_001)}, {"file": points(5), "sets_table": points(2_001)}):
            refused = api.post("/v1/instances?shape=points&radius=1", files=files)
            assert "MINCOVER_MAX_SETS" in detail_of(refused, 422, "limit_exceeded")


def test_a_coverage_file_with_durations_gives_the_quickest_tests(api, tmp_path):
    data = coverage.CoverageData(str(tmp_path / "data"))
    for test, lines in {"test_all": [1, 2], "test_one": [1], "test_two": [2]}.items():
        data.set_context(f"test_m.py::{test}|run")
        data.add_lines({"m.py": lines})
    data.close()
    files = {"file": (tmp_path / "data").read_bytes(), "sets_table": JUNIT}
    job = api.ended(body_of(api.post("/v1/jobs", files=files), 202))
    assert api.read(f"/v1/instances/{job['instance_id']}")["format"] == "coverage"
    assert api.part(job, "solution")["sets"] == ["test_m.py::test_one", "test_m.py::test_two"]

import gzip
import json
import secrets

import pytest

from mincover_app.schemas.instances import Instance
from mincover_solver.formats.options import ReadOptions
from tests.support.api import body_of, detail_of
from tests.support.instances import TOWNS, random_instance, tiny_instance

DISTANCES = "from;to;km\nNorth;mill;1,5\nNorth;Süd;7\nEast;Süd;2\n".encode("cp1252")
COLUMNS = {"set_column": "from", "element_column": "to", "distance_column": "km"}


def test_the_same_instance_has_one_id_however_it_is_sent(api):
    data = json.dumps(random_instance(1, elements=300, sets=4_000, set_size=20)).encode()
    assert len(data) > 2**18  # So that it is streamed to a file.
    first = api.upload(data, name="plan")
    assert first.keys() == Instance.model_fields.keys() - {"changed_from"}
    sizes = [first[f"{kind}_count"] for kind in ("element", "set", "nonzero")]
    assert (first["name"], first["format"], sizes) == ("plan", "json", [300, 4_000, 80_000])
    for body in (
        {"content": gzip.compress(data)},
        {"content": iter([data[:1000], data[1000:]])},
        {"content": data, "headers": {"Content-Type": "application/x-www-form-urlencoded"}},
        {"files": {"file": ("plan", data)}},
    ):
        again = body_of(api.post("/v1/instances", **body), 201)
        assert again == first


def test_another_radius_is_another_instance(api):
    near, far = (api.upload(DISTANCES, radius=radius, **COLUMNS) for radius in (2, 7))
    assert (near["nonzero_count"], far["nonzero_count"]) == (2, 3)
    assert near["id"] != far["id"]
    assert near["read_options"].items() >= {"shape": "distances", "radius": 2}.items()
    assert api.part(api.solve(far["id"]), "certificate")["elements"] == ["mill", "Süd"]


def test_a_file_that_needs_an_option_names_it(api):
    response = api.post("/v1/instances", content=DISTANCES, params=COLUMNS)
    detail_of(response, 422, "option_needed")
    assert "radius" in response.json()["options"]


def test_element_column_repeats_in_the_query_and_in_the_form(api):
    files = {"file": b"test,file,line\nt1,a.py,1\nt2,a.py,2\n"}
    options = {"set_column": "test", "element_column": ["file", "line"]}
    for place in ("params", "data"):
        job = api.ended(body_of(api.post("/v1/jobs", files=files, **{place: options}), 202))
        assert api.part(job, "certificate")["elements"] == ["a.py:1", "a.py:2"]


@pytest.mark.parametrize("path", ["/v1/instances", "/v1/jobs"])
def test_every_read_option_is_documented_on_the_upload_routes(api, path):
    parameters = api.read("/openapi.json")["paths"][path]["post"]["parameters"]
    assert {parameter["name"] for parameter in parameters} >= set(ReadOptions.model_fields)


def test_instances_are_listed_newest_first_in_pages(api):
    older, newer = (api.upload(json.dumps(tiny_instance(secrets.token_hex()))) for _ in range(2))
    page = api.read("/v1/instances", limit=1)
    assert page["items"] == [newer] == [api.read(f"/v1/instances/{newer['id']}")]
    assert api.read("/v1/instances", limit=1, cursor=page["next"])["items"] == [older]


def test_an_instance_in_use_cannot_be_deleted(api, running_job):
    detail_of(api.delete(f"/v1/instances/{running_job['instance_id']}"), 409, "instance_in_use")


def test_results_outlive_their_instance(api):
    job = api.solve({**TOWNS, "elements": ["school", "mill", "harbour"]})
    parts = ("solution?include=details,assignment", "certificate")
    before = [api.part(job, part) for part in parts]
    path = f"/v1/instances/{job['instance_id']}"
    assert api.delete(path).status_code == 204
    assert [api.part(job, part) for part in parts] == before
    for refused in (
        api.get(path),
        api.delete(path),
        api.post("/v1/jobs", json={"instance_id": job["instance_id"]}),
    ):
        detail_of(refused, 404, "not_found")

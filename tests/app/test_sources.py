"""A job shows and solves its own file, whatever is uploaded later."""

import secrets

import pytest

from mincover_app.schemas.instances import Source
from mincover_app.schemas.jobs import Job
from tests.support.api import body_of, detail_of

DOWNLOADS = ("", "/solution?include=details,assignment", "/solution?format=csv&table=assignment")
FIRST = {"name": "walking.csv", "heading": "km", "distances": (1, 2), "radius": 3}
# Each gives the same pairs as the first.
CHANGES = [{"name": "driving.csv"}, {"heading": "miles"}, {"distances": (2, 3)}, {"radius": 4}]


@pytest.fixture
def form():
    """Makes forms of a table that no other test has."""
    town = f"town {secrets.token_hex()}"

    def of(name, heading, distances, radius):
        near, far = distances
        text = f"depot,town,{heading}\nNorth,mill,{near}\nNorth,{town},70\nEast,{town},{far}\n"
        columns = {"set_column": "depot", "element_column": "town", "distance_column": heading}
        return {"files": {"file": (name, text)}, "data": columns | {"radius": radius}}

    return of


def seen_by(api, job):
    source = api.job(job)["source"]
    Source.model_validate(source)
    rows = api.part(job, "solution", include="assignment")["assignment"]
    return {
        "name": source["name"],
        "heading": source["preview"]["columns"][2]["name"],
        "distances": tuple(row["distance"] for row in rows),
        "radius": source["read_options"]["radius"],
    }


@pytest.mark.parametrize("change", CHANGES)
def test_a_later_upload_changes_no_job_and_no_instance(api, form, change):
    def submit(file):
        return api.ended(body_of(api.post("/v1/jobs", **form(**file)), 202))

    def record():
        paths = [f"/v1/jobs/{first['id']}{part}" for part in DOWNLOADS]
        paths += [f"/v1/instances/{first['instance_id']}"]
        paths += [f"/v1/jobs?instance_id={first['instance_id']}"]
        return [api.get(path).raise_for_status().content for path in paths]

    first = submit(FIRST)
    before = record()
    second = submit(FIRST | change)
    assert record() == before
    for job, file in ((first, FIRST), (second, FIRST | change)):
        assert seen_by(api, job) == seen_by(api, api.solve(job["instance_id"])) == file
        assert body_of(api.post("/v1/instances", **form(**file)), 201)["id"] == job["instance_id"]


def test_deleting_an_instance_frees_its_id_for_no_other_file_while_a_job_has_it(api, form):
    job = api.ended(body_of(api.post("/v1/jobs", **form(**FIRST)), 202))
    assert api.delete(f"/v1/instances/{job['instance_id']}").status_code == 204
    other = body_of(api.post("/v1/instances", **form(**FIRST | CHANGES[0])), 201)
    assert other["id"] != job["instance_id"]
    assert api.job(job) == job
    assert api.delete(f"/v1/jobs/{job['id']}").status_code == 204
    assert body_of(api.post("/v1/instances", **form(**FIRST | CHANGES[0])), 201) == other


def test_a_repeated_key_goes_by_what_was_read_and_not_by_the_name_of_the_file(api, form):
    request = {"params": {"name": "Monday"}, "headers": {"Idempotency-Key": secrets.token_hex()}}
    job = api.ended(body_of(api.post("/v1/jobs", **form(**FIRST), **request), 202))
    assert body_of(api.post("/v1/jobs", **form(**FIRST | CHANGES[0]), **request), 202) == job
    other_distances = api.post("/v1/jobs", **form(**FIRST | CHANGES[2]), **request)
    detail_of(other_distances, 409, "idempotency_conflict")


def test_a_summary_has_no_source(api, form):
    job = body_of(api.post("/v1/jobs?view=summary", **form(**FIRST)), 202)
    assert job.keys() == Job.model_fields.keys() - {"source"}

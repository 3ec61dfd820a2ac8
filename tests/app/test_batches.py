"""Labels, the routes that act on many jobs, the feed, and `start_from`."""

import json
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from mincover_app.schemas.jobs import EndedJobs
from tests.app.plans import PLAN
from tests.support.api import body_of, detail_of
from tests.support.instances import TOWNS, endless_instance

TOO_MANY = dict.fromkeys(map(str, range(21)), "")
INFEASIBLE = TOWNS | {"elements": ["harbour", "mill", "school", "island"]}


@pytest.fixture
def batch():
    return f"{uuid.uuid4().hex} =ü&*"


def submit(api, instance=TOWNS, wait=60, **fields):
    return body_of(api.post(f"/v1/jobs?wait={wait}", json={"instance": instance, **fields}), 202)


def ids_of(page):
    return [job["id"] for job in page["items"]]


def end_of_feed(api):
    page = api.read("/v1/ended", limit=1_000)
    while page["items"]:
        page = api.read("/v1/ended", limit=1_000, cursor=page["next"])
    return page["next"]


def test_labels_match_exactly_and_all_filters_must_hold(api, batch):
    north = submit(api, labels={"batch": batch, "region": "north"})
    south = submit(api, INFEASIBLE, labels={"batch": batch, "region": "south"})
    form = {"files": {"file": json.dumps(TOWNS)}, "data": {"labels": json.dumps({"batch": batch})}}
    plain = api.ended(body_of(api.post("/v1/jobs", **form), 202))
    assert (north["labels"]["region"], plain["labels"]) == ("north", {"batch": batch})

    def found(*labels, **filters):
        return ids_of(api.read("/v1/jobs", label=[f"batch={batch}", *labels], **filters))

    assert found() == [plain["id"], south["id"], north["id"]]
    assert found("region=north") == [north["id"]]
    assert found("region=North") == found("region=nor") == found("region=") == []
    assert found(status="infeasible") == [south["id"]]
    assert found(ended_after=north["finished_at"], status="optimal") == [plain["id"]]


@pytest.mark.parametrize(
    "labels",
    [["a"], {"a": 1}, {"a=b": "c"}, {"": "c"}, {"a": "\n"}, {"a": "x" * 257}, TOO_MANY],
)
def test_labels_are_a_few_short_texts(api, labels):
    response = api.post("/v1/jobs", json={"instance": TOWNS, "labels": labels})
    assert "label" in detail_of(response, 422, "invalid_request")


@pytest.mark.parametrize(
    "query",
    ["", "wait=1", "name=", "instance_id=%20", "lable=a=b", "label=", "ended_after=20270131"],
)
def test_nothing_is_cancelled_or_deleted_without_a_filter(api, query):
    detail_of(api.post(f"/v1/jobs/cancel?{query}"), 422, "invalid_request")
    detail_of(api.delete(f"/v1/jobs?{query}"), 422, "invalid_request")


@pytest.mark.parametrize(
    "query",
    [
        "name=no-such&name=nor-this",
        f"instance_id={'a' * 32}&instance_id={'b' * 32}",
        "ended_after=2999-02-01T00:00:00Z&ended_after=2999-01-01T00:00:00Z",
    ],
)
def test_no_value_of_a_filter_is_passed_over(api, query):
    for send, path in ((api.get, "jobs"), (api.post, "jobs/cancel"), (api.delete, "jobs")):
        assert "only one" in detail_of(send(f"/v1/{path}?{query}"), 422, "invalid_request")


def test_a_batch_is_cancelled_and_deleted_and_no_other_job(api, batch):
    labels, query = {"batch": batch}, {"label": f"batch={batch}"}
    other, _ = submit(api, labels={"batch": "another"}), submit(api, labels=labels)
    endless = {"instance": endless_instance(), "config": {"time_limit": 600}, "labels": labels}
    jobs = [submit(api, wait=0, **endless) for _ in range(3)]
    api.with_cover(jobs[0])
    assert body_of(api.delete("/v1/jobs", params=query), 200) == {"deleted": 1, "not_ended": 3}
    assert body_of(api.post("/v1/jobs/cancel", params=query | {"wait": 60}), 200)["cancelled"] == 3
    assert {api.job(job)["state"] for job in jobs} == {"cancelled"}
    assert body_of(api.delete("/v1/jobs", params=query), 200) == {"deleted": 3, "not_ended": 0}
    assert api.job(other) == other


def test_the_feed_waits_for_the_next_end_and_keeps_its_place(api):
    cursor = end_of_feed(api)
    assert api.read("/v1/ended", cursor=cursor, wait=0.05) == {"items": [], "next": cursor}
    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(api.read, "/v1/ended", cursor=cursor, wait=60)
        job = submit(api)
    page = waiting.result()
    EndedJobs.model_validate(page)
    assert page["items"] == [api.read(f"/v1/jobs/{job['id']}", view="summary")]
    assert api.read("/v1/ended", cursor=page["next"])["items"] == []


def test_a_job_starts_from_anothers_covers_on_a_changed_instance(api):
    first = submit(api, PLAN, config={"alternatives": 2, "alternative_gap": 1})
    assert api.part(first, "solution")["sets"] == ["North", "East"]
    without_east = {**PLAN, "sets": [each for each in PLAN["sets"] if each["id"] != "East"]}
    second = submit(api, without_east, start_from=first["id"], config={"change_cost": 1})
    solution = api.part(second, "solution")
    assert (second["start_from"], solution["dropped"][-1]) == (first["id"], "East")
    third = submit(api, PLAN, start_from=first["id"], config={"alternatives": 2})
    covers = api.part(first, "covers")["items"]
    assert third["config"]["initial_covers"] == [cover["sets"] for cover in covers]


def test_a_start_needs_a_cover_and_a_repeat_outlasts_it(api, batch):
    def start_from(job, **config):
        body = {"instance": TOWNS, "start_from": job["id"], "config": config}
        return api.post("/v1/jobs?wait=60", json=body, headers={"Idempotency-Key": batch[:32]})

    first = submit(api)
    detail_of(start_from(submit(api, INFEASIBLE)), 409, "no_solution")
    detail_of(start_from(first, initial_cover=["North"]), 422, "invalid_config")
    second = body_of(start_from(first), 202)
    api.delete(f"/v1/jobs/{first['id']}")
    assert body_of(start_from(first), 202) == second

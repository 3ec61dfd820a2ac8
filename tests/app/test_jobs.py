import json
import secrets
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import pytest

from mincover_app.schemas.jobs import Job
from mincover_solver.catalog.config import Config
from mincover_solver.catalog.machine import core_count
from tests.support.api import body_of, detail_of
from tests.support.instances import (
    TOWNS,
    check_progress,
    check_solution,
    endless_instance,
    tiny_instance,
)

ORLIB = b"3 3\n2 1 4\n2 1 3\n2 1 2\n2 2 3\n"


def test_a_job_gives_the_cheapest_cover(api):
    response = api.post("/v1/jobs?wait=60", json={"instance": TOWNS, "name": "Monday"})
    job = body_of(response, 202)
    assert response.headers["location"] == f"/v1/jobs/{job['id']}"
    assert job.keys() == Job.model_fields.keys()
    Job.model_validate(job)
    expected = {"name": "Monday", "state": "completed", "status": "optimal", "attempt": 1}
    expected |= {"stop_reason": "proved", "lower_bound": 3, "upper_bound": 3, "gap": 0}
    assert {field: job[field] for field in expected} == expected
    assert api.part(job, "solution")["sets"] == ["North", "South"]


def test_times_are_ordered_and_a_job_is_kept_for_good(api):
    job = api.solve(TOWNS)
    fields = ("created_at", "started_at", "finished_at")
    created, started, finished = (datetime.fromisoformat(job[f]) for f in fields)
    assert created <= started <= finished
    assert job["expires_at"] is None


def test_the_config_comes_back_with_its_defaults_and_the_threads_used(api):
    share = max(1, core_count() // 2)
    assert api.solve(TOWNS, seed=7)["config"] == Config(seed=7, threads=share).model_dump()
    assert api.solve(TOWNS, threads=10**18)["config"]["threads"] == core_count()
    assert api.solve(TOWNS, work_limit=10**9)["config"]["threads"] == 1


@pytest.mark.parametrize("config", [(None, '{"required": [3]}'), ("c.json", b'{"required": [3]}')])
def test_a_form_takes_its_config_as_a_field_or_as_a_file(api, config):
    files = {"file": ("tiny.txt", ORLIB), "config": config}
    job = body_of(api.post("/v1/jobs?wait=60&format=orlib", files=files), 202)
    assert (job["name"], job["upper_bound"]) == ("tiny.txt", 5)
    assert api.part(job, "solution")["sets"] == [2, 3]


def test_json_is_read_whatever_curl_calls_it(api):
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    response = api.post(
        "/v1/jobs?wait=60", content=json.dumps({"instance": TOWNS}), headers=headers
    )
    assert body_of(response, 202)["upper_bound"] == 3


@pytest.mark.parametrize("connection", ["Upgrade, HTTP2-Settings", "close, Upgrade"])
def test_a_request_that_offers_http_2_keeps_its_body(api, connection):
    """As Java's HttpClient sends every request."""
    headers = {"Connection": connection, "Upgrade": "h2c", "HTTP2-Settings": "AAMAAABk"}
    body = json.dumps({"instance": TOWNS}).encode()
    for content in (body, iter([body[:9], body[9:]]), body + b" " * 2**20):
        job = body_of(api.post("/v1/jobs?wait=60", content=content, headers=headers), 202)
        assert body_of(api.get(f"/v1/jobs/{job['id']}", headers=headers), 200)["upper_bound"] == 3


def test_wait_gives_the_running_job_when_its_time_is_up(api, running_job):
    job = api.read(f"/v1/jobs/{running_job['id']}", wait=0.05)
    assert (job["state"], job["stop_reason"], job["finished_at"]) == ("running", None, None)


def test_a_time_limit_ends_a_job_with_its_cover(api):
    job = api.solve(endless_instance(), time_limit=0.5)
    assert (job["state"], job["stop_reason"]) == ("completed", "time_limit")
    assert job["gap"] == (job["upper_bound"] - job["lower_bound"]) / job["upper_bound"]


def test_cancel_keeps_the_best_cover(api, running_job):
    before = api.part(running_job, "solution")
    check_solution(endless_instance(), before)
    job = api.cancel(running_job)
    after = api.part(job, "solution")
    check_solution(endless_instance(), after)
    assert (job["state"], job["stop_reason"], job["status"]) == ("cancelled",) * 2 + ("feasible",)
    assert (before["final"], after["final"]) == (False, True)
    assert job["upper_bound"] == after["cost"] <= before["cost"]
    assert api.cancel(job) == job


def test_cancel_leaves_a_completed_job_alone(api):
    job = api.solve(TOWNS)
    assert api.cancel(job) == job


def test_only_an_ended_job_can_be_erased(api, running_job):
    job = api.solve(TOWNS)
    assert "running" in detail_of(api.delete(f"/v1/jobs/{running_job['id']}"), 409, "job_not_ended")
    assert api.delete(f"/v1/jobs/{job['id']}").status_code == 204
    for part in (
        "",
        "/progress",
        "/events",
        "/solution",
        "/certificate",
        "/proof",
        "/uncovered",
        "/left_out",
    ):
        assert job["id"] in detail_of(api.get(f"/v1/jobs/{job['id']}{part}"), 404, "not_found")
    detail_of(api.delete(f"/v1/jobs/{job['id']}"), 404, "not_found")
    detail_of(api.post(f"/v1/jobs/{job['id']}/cancel"), 404, "not_found")


def test_jobs_are_listed_newest_first_in_pages(api, running_job):
    instance = api.upload(json.dumps(tiny_instance(secrets.token_hex())))["id"]
    ids = [api.solve(instance, method="greedy")["id"] for _ in range(5)]
    pages = [api.read("/v1/jobs", instance_id=instance, limit=2)]
    while pages[-1]["next"]:
        pages.append(api.read("/v1/jobs", instance_id=instance, limit=2, cursor=pages[-1]["next"]))
    listed = [[job["id"] for job in page["items"]] for page in pages]
    assert listed == [ids[4:2:-1], ids[2:0:-1], ids[:1]]
    assert api.read("/v1/jobs", instance_id=instance, limit=5, state="completed")["next"] is None
    assert api.read("/v1/jobs", instance_id=instance, state="running")["items"] == []
    assert api.read("/v1/jobs", instance_id="any")["items"] == []
    assert api.read("/v1/jobs", state="running")["items"][0]["id"] == running_job["id"]


def test_the_last_value_of_a_parameter_that_does_not_repeat_counts(api):
    path = "/v1/jobs?wait=0&wait=60"
    jobs = [body_of(api.post(path, json={"instance": TOWNS}), 202) for _ in range(2)]
    assert [job["state"] for job in jobs] == ["completed"] * 2
    assert len(body_of(api.get("/v1/jobs?limit=2&limit=1"), 200)["items"]) == 1


def test_the_list_is_searched_by_name_and_by_several_states(api, running_job):
    mark = secrets.token_hex(6)
    bodies = ({"instance": TOWNS, "name": f"{name} {mark}"} for name in ("Süd", "Nord", "SÜDOST"))
    ids = [api.ended(body_of(api.post("/v1/jobs", json=body), 202))["id"] for body in bodies]

    def found(**query):
        page = api.read("/v1/jobs", **query)
        return [job["id"] for job in page["items"]], page["total"]

    assert found(name=mark.upper()) == (ids[::-1], 3)
    assert found(name=f"süd {mark}") == found(name=f"SUD {mark}") == (ids[:1], 1)
    assert found(name=mark, limit=1) == (ids[2:], 3)
    assert found(name=mark, cursor=api.read("/v1/jobs", name=mark, limit=2)["next"]) == (ids[:1], 3)
    assert found(name=f".*{mark}") == found(name=mark, state="running") == ([], 0)
    totals = [found(state=state)[1] for state in ("running", "completed")]
    either = found(state=["running", "completed", "running"], limit=4)
    assert either == ([*ids[::-1], running_job["id"]], sum(totals))


def test_a_priority_goes_in_the_body_the_form_or_the_query(api):
    files = {"file": json.dumps(TOWNS).encode()}
    for sent, priority in (
        ({"json": {"instance": TOWNS}}, 0),
        ({"json": {"instance": TOWNS, "priority": 0}, "params": {"priority": 1}}, 0),
        ({"json": {"instance": TOWNS, "priority": -100}}, -100),
        ({"json": {"instance": TOWNS}, "params": {"priority": 2}}, 2),
        ({"files": files, "data": {"priority": "100"}}, 100),
        ({"files": files, "params": {"priority": -3}}, -3),
    ):
        assert api.ended(body_of(api.post("/v1/jobs", **sent), 202))["priority"] == priority


def test_simultaneous_posts_with_one_idempotency_key_make_one_job(api):
    headers = {"Idempotency-Key": secrets.token_hex()}
    request = {"instance": tiny_instance(secrets.token_hex()), "config": {"method": "greedy"}}

    def post(_):
        return body_of(api.post("/v1/jobs", json=request, headers=headers), 202)

    with ThreadPoolExecutor(20) as threads:
        jobs = list(threads.map(post, range(20)))
    listed = api.read("/v1/jobs", instance_id=jobs[0]["instance_id"])["items"]
    assert len(listed) == 1
    assert {job["id"] for job in jobs} == {listed[0]["id"]}
    for other in ({"name": "x"}, {"priority": 1}, {"config": {"seed": 1}}, {"instance": TOWNS}):
        response = api.post("/v1/jobs", json=request | other, headers=headers)
        detail_of(response, 409, "idempotency_conflict")


def test_progress_can_be_read_again_and_from_any_point(api):
    job = api.solve(endless_instance(), time_limit=0.5)
    points = api.part(job, "progress")["items"]
    check_progress(points)
    assert points[0]["lower_bound"] != points[-1]["lower_bound"] == job["lower_bound"]
    assert points[-1]["upper_bound"] == job["upper_bound"]
    assert api.part(job, "progress")["items"] == points
    assert api.part(job, "progress", after=points[0]["id"])["items"] == points[1:]


def test_events_come_while_the_job_runs_and_close_with_its_end(api, running_job):
    stream = api.events(running_job)
    first = next(stream)
    assert api.job(running_job)["state"] == "running"
    job = api.cancel(running_job)
    events = [first, *stream]
    points = api.part(job, "progress")["items"]
    assert events == [*(("progress", point["id"], point) for point in points), ("end", "end", job)]
    assert list(api.events(job, **{"Last-Event-ID": first[1]})) == events[1:]
    assert list(api.events(job, **{"Last-Event-ID": points[-1]["id"]})) == events[-1:]


def test_a_stream_that_is_resumed_after_its_end_has_no_content(api):
    job = api.solve(TOWNS)
    *_, (_, last_id, _) = api.events(job)
    response = api.get(f"/v1/jobs/{job['id']}/events", headers={"Last-Event-ID": last_id})
    assert response.status_code == 204


def test_warnings_of_the_file_and_of_the_config_are_given_once(api):
    job = api.submit({**TOWNS, "author": "me"}, initial_cover=["North", "Gone"])
    for seen in (job, api.ended(job)):
        codes = [warning["code"] for warning in seen["warnings"]]
        assert codes == ["unused_fields", "initial_cover_unknown"]


def test_the_default_time_limit_yields_to_a_lower_cap(start_service):
    service = start_service(MINCOVER_MAX_TIME_LIMIT=5, MINCOVER_WORKERS=1)
    assert service.api.solve(TOWNS)["config"]["time_limit"] == 5

import asyncio
import json
import re

import httpx
import pytest
from fastapi import Response

from mincover_app.access import AccessControl
from mincover_app.owners import Owners
from mincover_app.settings import ApiSettings
from tests.support.api import Api, body_of, detail_of
from tests.support.instances import TOWNS, endless_instance
from tests.support.waiting import wait_for


def guard(settings):
    return AccessControl(Response(), settings, Owners(settings))


@pytest.fixture
def first(guarded_service):
    with Api(guarded_service.url, "first-secret") as api:
        yield api


@pytest.fixture
def second(guarded_service):
    with Api(guarded_service.url, "second-secret") as api:
        yield api


@pytest.mark.parametrize(
    "host", ["site.example", "localhost.site.example", "127.0.0.1.example", "a@localhost", ""]
)
def test_without_keys_a_foreign_host_is_refused(api, host):
    detail_of(api.get("/v1/jobs", headers={"Host": host}), 403, "foreign_host")


@pytest.mark.parametrize("host", ["api:8000", "172.18.0.3:8000"])
def test_without_keys_a_prober_may_call_the_service_by_any_name(api, host):
    for path in ("/healthz", "/readyz", "/metrics"):
        assert api.get(path, headers={"Host": host}).status_code == 200
    for path in ("/", "/v1/jobs", "/healthz/%2E%2E/v1/jobs"):
        detail_of(api.get(path, headers={"Host": host}), 403, "foreign_host")


@pytest.mark.parametrize("origin", ["http://site.example", "null", "http://127.0.0.1:1", ""])
def test_without_keys_a_foreign_origin_is_refused(api, origin):
    response = api.post("/v1/jobs", json={"instance": TOWNS}, headers={"Origin": origin})
    detail_of(response, 403, "foreign_origin")


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:8000", "127.0.0.1:9", "[::1]:8000"])
def test_the_services_own_page_is_answered(api, host):
    body_of(api.get("/v1/methods", headers={"Host": host, "Origin": f"http://{host}"}), 200)


def test_with_keys_every_route_under_v1_needs_one(guarded_service):
    api = guarded_service.api
    for path, operations in api.read("/openapi.json")["paths"].items():
        for method in operations:
            response = api.request(method, re.sub(r"{\w+}", "abc", path))
            assert response.status_code == (401 if path.startswith("/v1/") else 200), path


@pytest.mark.parametrize(
    "header", ["", "Bearer", "Bearer ,", "Bearer first", "Basic first-secret", b"Bearer \xe9"]
)
def test_an_empty_or_wrong_key_never_matches(guarded_service, header):
    response = guarded_service.api.get("/v1/jobs", headers={"Authorization": header})
    detail_of(response, 401, "unauthorized")
    assert response.headers["www-authenticate"] == "Bearer"


def test_with_keys_any_host_is_answered(first):
    body_of(first.get("/v1/jobs", headers={"Host": "solver.example"}), 200)


def test_a_key_sees_only_its_own_jobs_and_instances(first, second):
    body = {"instance": TOWNS, "labels": {"batch": "same"}}
    sent = {"json": body, "headers": {"Idempotency-Key": "same"}}
    mine, theirs = (api.ended(api.post("/v1/jobs", **sent).json()) for api in (first, second))
    assert mine["id"] != theirs["id"]
    assert mine["instance_id"] != theirs["instance_id"]
    ids = {"job_id": mine["id"], "instance_id": mine["instance_id"]}
    for path, operations in first.read("/openapi.json")["paths"].items():
        for method in operations if "{" in path else ():
            detail_of(second.request(method, path.format(**ids)), 404, "not_found")
    probe = {"instance_id": mine["instance_id"], "config": {"required": ["Nort"]}}
    detail_of(second.post("/v1/jobs", json=probe), 404, "not_found")
    probe = {"instance": TOWNS, "start_from": mine["id"]}
    detail_of(second.post("/v1/jobs", json=probe), 404, "not_found")
    filters = ["label=batch=same", "status=optimal", "ended_after=2000-01-01T00:00:00Z"]
    filters += [f"instance_id={mine['instance_id']}", "state=completed"]
    for listing in ("instances", "ended", "jobs", *(f"jobs?{query}" for query in filters)):
        assert mine["instance_id"] not in json.dumps(second.read(f"/v1/{listing}"))
    running = first.submit(endless_instance(), time_limit=600)
    assert body_of(second.post("/v1/jobs/cancel?state=queued&state=running"), 200)["cancelled"] == 0
    first.cancel(running)
    for query in filters:
        body_of(second.delete(f"/v1/jobs?{query}"), 200)
    assert first.job(mine) == mine


def test_queued_jobs_are_capped_for_each_key(first, second):
    running = first.with_cover(first.submit(endless_instance(), time_limit=600))
    queued = [first.submit(TOWNS), first.submit(TOWNS)]
    refused = first.post("/v1/jobs", json={"instance": TOWNS})
    assert "MINCOVER_MAX_QUEUED_JOBS" in detail_of(refused, 429, "too_many_jobs")
    assert "retry-after" in refused.headers
    other = second.submit(TOWNS)
    assert first.metric("mincover_queue_depth") == 3
    assert 0 < first.metric("mincover_oldest_queued_seconds") < 600

    path = f"/v1/jobs/{queued[0]['id']}"
    assert "queued" in detail_of(first.get(f"{path}/solution"), 409, "no_solution")
    detail_of(first.get(f"{path}/certificate"), 409, "no_certificate")
    detail_of(first.get(f"{path}/uncovered"), 409, "not_known_yet")
    never_run = first.cancel(queued[0])
    assert [never_run[f] for f in ("state", "status", "attempt")] == ["cancelled", "unknown", 0]
    first.cancel(running)
    assert second.ended(other)["started_at"] < first.ended(queued[1])["started_at"]


def test_a_higher_priority_starts_first(first):
    running = first.with_cover(first.submit(endless_instance(), time_limit=600))
    bodies = ({"instance": TOWNS, "priority": priority} for priority in (0, 1))
    usual, urgent = [body_of(first.post("/v1/jobs", json=body), 202) for body in bodies]
    first.cancel(running)
    assert first.ended(urgent)["started_at"] < first.ended(usual)["started_at"]


def test_logs_are_json_with_job_ids_and_no_key_is_logged_or_stored(guarded_service, first):
    job = first.solve(TOWNS)
    wait_for(lambda: guarded_service.log.count(job["id"]) == 3)
    lines = [json.loads(line) for line in guarded_service.log.splitlines()]
    roles = {line["role"] for line in lines if line.get("job_id") == job["id"]}
    assert roles == {"reader", "worker"}
    files = (path for path in guarded_service.folder.rglob("*") if path.is_file())
    written = b"".join(path.read_bytes() for path in files)
    assert b"harbour" in written
    assert b"-secret" not in written


def test_a_key_need_not_be_ascii():
    """Its last byte is a blank in Latin-1, as which headers are read."""
    transport = httpx.ASGITransport(guard(ApiSettings(api_keys="voilà")))
    headers = {"Authorization": "Bearer voilà".encode()}
    request = httpx.Request("GET", "http://localhost/v1/jobs", headers=headers)
    assert asyncio.run(transport.handle_async_request(request)).status_code == 200


def test_binding_without_keys_leaves_the_host_and_origin_checks_on():
    settings = ApiSettings(host="0.0.0.0", bind_without_keys=True, allowed_hosts="Solver.example")
    settings.check_exposure()
    transport = httpx.ASGITransport(guard(settings))

    def status(host, **headers):
        request = httpx.Request("GET", f"http://{host}/v1/jobs", headers=headers)
        return asyncio.run(transport.handle_async_request(request)).status_code

    assert status("solver.example:8000") == status("localhost") == 200
    assert status("site.example") == status("0.0.0.0") == 403
    assert status("solver.example", Origin="http://site.example") == 403

import re

from mincover_solver.catalog.registry import METHODS
from tests.support.instances import TOWNS


def test_metrics_count_jobs_and_requests(api):
    series = [
        "mincover_jobs_accepted_total",
        'mincover_jobs_ended_total{state="completed"}',
        'mincover_jobs_ended_by_status_total{status="optimal"}',
        'mincover_store_owner_bytes{owner="local"}',
        "mincover_job_wait_seconds_count",
        'mincover_job_solve_seconds_bucket{le="600"}',
        'mincover_requests_total{method="POST",route="/v1/jobs",status="202"}',
    ]
    api.solve(TOWNS)
    before = [api.metric(name) for name in series]
    api.solve(TOWNS)
    assert all(api.metric(name) > count for name, count in zip(series, before, strict=True))
    assert api.metric("mincover_workers_ready") == 1


def test_head_answers_as_get_does_without_the_body(api):
    job = api.solve(TOWNS)
    paths = [
        path for path, methods in api.read("/openapi.json")["paths"].items() if "get" in methods
    ]
    for path in [*paths, "/", "/docs", "/v1/jobs/gone"]:
        url = path.format(job_id=job["id"], instance_id=job["instance_id"])
        head, get = api.head(url), api.get(url)
        assert (head.status_code, head.content) == (get.status_code, b""), path
        assert head.headers["content-type"] == get.headers["content-type"]
    url = f"/v1/jobs/{job['id']}/solution"
    assert int(api.head(url).headers["content-length"]) == len(api.get(url).content)
    assert api.metric('mincover_requests_total{method="HEAD",route="/healthz",status="200"}')
    assert api.head(f"/v1/jobs/{job['id']}/cancel").headers["allow"] == "POST"


def test_head_of_a_live_stream_leaves_its_connection_free(api, running_job):
    assert api.head(f"/v1/jobs/{running_job['id']}/events").status_code == 200
    assert api.job(running_job)["state"] == "running"


def test_a_callers_text_makes_no_series(api):
    api.get("/v1/jobs/made-up")
    api.get("/made-up")
    assert "made-up" not in api.get("/metrics").text


def test_methods_come_with_a_schema_of_their_options(api):
    methods = api.read("/v1/methods")["items"]
    assert [method["name"] for method in methods] == list(METHODS)
    assert all(method["options"]["type"] == "object" for method in methods)


def test_the_docs_page_needs_no_other_host(api):
    links = re.findall(r'(?:src|href)="([^"]+)"', api.get("/docs").text)
    assert len(links) >= 2
    for link in links:
        assert re.match(r"/\w", link)
        assert api.get(link).status_code == 200

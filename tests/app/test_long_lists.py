"""Jobs whose configs name very many sets."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.api import Api, body_of
from tests.support.processes import Cluster

NAMES = [f"tests/test_module.py::test_number_{number}" for number in range(10_000)]
LIST_BYTES = len(json.dumps(NAMES))
PAGE_BYTES = int(2.5 * LIST_BYTES)
CONFIG = {"required": NAMES, "excluded": ["spare"], "method": "greedy"}
LISTS = {"required", "excluded", "initial_cover"}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """It has no worker, so jobs stay queued, and Redis answers nobody but the API."""
    folder = tmp_path_factory.mktemp("lists")
    with Cluster(folder, workers=0, MINCOVER_MAX_PAGE_BYTES=PAGE_BYTES) as running:
        yield running


@pytest.fixture(scope="module")
def instance(cluster):
    sets = {name: [0] for name in [*NAMES, "spare"]}
    return cluster.api.upload(json.dumps({"sets": sets}))["id"]


def bytes_read(cluster):
    return cluster.redis.client.info("stats")["total_net_output_bytes"]


def test_a_summary_is_the_job_without_its_lists_and_does_not_read_them(cluster, instance):
    api, body = cluster.api, {"instance_id": instance, "config": CONFIG}
    submitted = api.post("/v1/jobs?view=summary", json=body)
    path = f"/v1/jobs/{body_of(submitted, 202)['id']}"
    before = bytes_read(cluster)
    waited = api.read(path, view="summary", wait=0.05)
    summary = body_of(api.post(f"{path}/cancel?view=summary"), 200)
    assert api.read("/v1/jobs", view="summary", limit=1)["items"] == [summary]
    assert list(api.events(summary, view="summary"))[-1][2] == summary
    assert bytes_read(cluster) - before < LIST_BYTES / 4
    assert submitted.json() == waited

    whole = api.read(path)
    assert whole["config"].items() >= CONFIG.items()
    short = {name: value for name, value in whole["config"].items() if name not in LISTS}
    assert summary | {"source": whole["source"]} == whole | {"config": short}
    assert summary["list_sizes"] == {"required": len(NAMES), "excluded": 1, "initial_cover": 0}


def test_streams_and_waits_share_their_read_of_the_lists(cluster, instance):
    job, count = cluster.api.submit(instance, **CONFIG), 20
    path, before = f"/v1/jobs/{job['id']}", bytes_read(cluster)
    with Api(cluster.urls[0]) as api, ThreadPoolExecutor() as threads:
        request = api.build_request("GET", f"{path}/events")
        streams = [api.send(request, stream=True) for _ in range(count)]
        waiting = threads.submit(api.read, path, wait=60)
        assert bytes_read(cluster) - before < LIST_BYTES / 4
        api.post(f"{path}/cancel?view=summary")
        ends = [json.loads(stream.read().partition(b"data: ")[2]) for stream in streams]
    assert ends == [waiting.result()] * count
    assert ends[0]["config"]["required"] == NAMES
    assert bytes_read(cluster) - before < 5 * LIST_BYTES


def test_a_page_is_bounded_in_bytes_and_the_pages_hold_every_job(cluster):
    api = cluster.api
    instance = api.upload(json.dumps({"sets": {name: [1] for name in NAMES}}))["id"]
    sizes = [1, 1, 4, 1, 1, 1]  # One job alone is past the bound.
    ids = [api.submit(instance, initial_cover=NAMES * size)["id"] for size in sizes]
    listed, query = [], {"instance_id": instance}
    while True:
        response = api.get("/v1/jobs", params=query)
        page = body_of(response, 200)
        assert len(response.content) <= PAGE_BYTES or len(page["items"]) == 1
        assert page["total"] == len(ids)
        listed += [(job["id"], len(job["config"]["initial_cover"])) for job in page["items"]]
        if page["next"] is None:
            break
        query["cursor"] = page["next"]
    assert listed[::-1] == [(job, size * len(NAMES)) for job, size in zip(ids, sizes, strict=True)]
    assert len(api.read("/v1/jobs", instance_id=instance, view="summary")["items"]) == len(ids)

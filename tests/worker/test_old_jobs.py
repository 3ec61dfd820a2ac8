"""Jobs that an earlier release accepted: they finish, and show no other file as their source."""

import json

import pytest

from mincover_app.access import LOCAL_OWNER
from mincover_solver.catalog.config import Config
from mincover_worker.store import keys
from mincover_worker.store.upgrade import upgrade
from tests.support.api import body_of, detail_of
from tests.support.store import OWNER, Store

RETENTION = 10**12


def test_what_a_submit_now_refuses_is_finished_and_found_by_its_key(service):
    instance = {"sets": [[0, 1], [1, 2], [2]]}
    configs = [{"initial_cover": [0, "gone"], "change_cost": 1}, {"required": [0, 1, 1]}]
    api, store = service.api, Store(service.redis)
    for number, config in enumerate(configs):
        key = f"an old job's key {number}"
        fields = {"config": Config(**config), "idempotency_key": key}
        job = api.ended({"id": store.add_job(instance, owner=LOCAL_OWNER, **fields).id})
        assert (job["state"], job["status"]) == ("completed", "optimal")
        request = {"instance": instance, "config": config}
        repeat = api.post("/v1/jobs", json=request, headers={"Idempotency-Key": key})
        assert body_of(repeat, 202) == job
        anew = api.post("/v1/jobs", json=request, headers={"Idempotency-Key": f"not {key}"})
        detail_of(anew, 422, "invalid_config")


def write_as_format_2(store, steps):
    """Each step is (file or None, job's name), or (file,) for an upload. Gives the jobs."""
    client, jobs = store.client, []
    first = store.add_job()
    record, index = keys.instance(first.instance_id), keys.job_index(OWNER, first.instance_id, None)
    template = client.hgetall(keys.job(first.id))
    description = json.loads(client.hget(record, "description"))
    client.delete(keys.job(first.id), index)
    client.hdel(record, "content", "former_content", "created_at")
    for number, (file, *job_name) in enumerate(steps, 1):
        now = number * 10**6
        client.hset(record, "expires_at", now + RETENTION)
        if file:
            client.hsetnx(record, "created_at", now)
            (client.hsetnx if job_name else client.hset)(record, "name", json.dumps(file))
            client.hset(record, "description", json.dumps(description | {"read_options": file}))
        for name in job_name:
            jobs.append(job_id := f"job{number}")
            own = {b"name": json.dumps(name), b"created_at": now, b"retention": RETENTION}
            client.hset(keys.job(job_id), mapping=template | own)
            client.hdel(keys.job(job_id), "source")
            client.zadd(index, {job_id: now})
    client.set(keys.FORMAT, 2)
    return first.instance_id, jobs


A, B, UNKNOWN = "monday.csv", "tuesday.csv", (None, {})


@pytest.mark.parametrize(
    ("steps", "sources"),
    [
        ([(A, A)], [(A, A), (A, A)]),
        ([(A, "mine"), (A, A), (None, None)], [(A, A)] * 4),
        ([(A,), (None, "first"), (None, None), (None, A)], [(A, A)] * 4),
        ([(A, A), (A,)], [(A, A), (A, A)]),
        ([(A, A), (B,)], [UNKNOWN, (None, B)]),
        ([(A, "mine"), (B,)], [UNKNOWN, (B, B)]),
        ([(A, A), (B, B)], [(A, {}), (None, B), (None, B)]),
        ([(A,), (None, A), (B,), (None, B)], [UNKNOWN, (B, B), (B, B)]),
        ([("x",), (None, "x"), ("y",), (None, "y")], [UNKNOWN, ("y", "y"), ("y", "y")]),
    ],
)
def test_a_source_lacks_just_what_may_be_another_files(redis_server, steps, sources):
    """The read options stand for the file. The last source is that of a job after the upgrade."""
    store = Store(redis_server)
    instance_id, jobs = write_as_format_2(store, steps)
    upgrade(store.client)
    jobs.append(store.add_job(instance_id).id)
    found = (json.loads(store.client.hget(keys.job(job), "source")) for job in jobs)
    assert [(source["name"], source["read_options"]) for source in found] == sources


def test_an_old_job_is_found_without_its_accents(redis_server):
    store = Store(redis_server)
    _, (job,) = write_as_format_2(store, [(A, "SÜD")])
    store.client.hset(keys.job(job), "search", "süd")
    upgrade(store.client)
    assert store.client.hget(keys.job(job), "search") == b"sud"

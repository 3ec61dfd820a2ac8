"""Room for a result is reserved when its job is accepted."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest

from mincover_solver.catalog.config import Config
from mincover_solver.compiled.arrays import indices
from mincover_solver.model.snapshot import Snapshot
from mincover_worker.store import keys
from mincover_worker.store.errors import StorageFullError
from tests.support.api import body_of, detail_of
from tests.support.instances import TOWNS
from tests.support.processes import Cluster, RedisServer
from tests.support.store import DONE

ELEMENTS = 200_000
# Small to store, with a large result: a multiplier for each element, and nearly all uncovered.
WIDE = {"elements": list(range(ELEMENTS)), "sets": [[0, 1]]}


def reserved(store):
    return int(store.client.hget(keys.METRICS, "reserved"))


def used(client):
    return client.info("memory")["used_memory"]


def test_the_largest_results_of_all_accepted_jobs_fit(store):
    instance_id = store.add_job(WIDE).instance_id
    store.client.config_set("maxmemory", most := used(store.client) + 30 * 2**20)

    def submit(_):
        with suppress(StorageFullError):
            return store.add_job(instance_id)

    with ThreadPoolExecutor(8) as threads:
        accepted = list(filter(None, threads.map(submit, range(40))))
    assert 5 <= len(accepted) < 12
    everything = indices(range(ELEMENTS))
    largest = Snapshot(stop_reason="proved", multipliers=np.ones(ELEMENTS), uncovered=everything)
    for lease in iter(store.claim, None):
        lease.element_labels = range(ELEMENTS)
        lease.save(largest, [], "completed")
    assert most / 2 < used(store.client) <= most


def test_room_is_reserved_for_the_further_covers_too(store):
    instance_id = store.add_job({"sets": [[j // 2] for j in range(2000)]}).instance_id
    alone = reserved(store)
    store.add_job(instance_id, config=Config(alternatives=100))
    assert reserved(store) - 2 * alone > 100 * 1000 * 4


def test_every_end_of_a_job_gives_its_room_back_and_nothing_else_does(store):
    jobs = [store.add_job() for _ in range(3)]
    each = reserved(store) // 3
    store.claim().save(DONE, [], "queued")
    assert reserved(store) == 3 * each > 0
    store.ask("cancel", jobs[2].id)
    store.claim().save(DONE, [], "completed")
    assert reserved(store) == each
    for _ in range(3):
        store.expire_lease(store.claim().job)
        store.sweep()
    assert (store.job(jobs[1]).state, reserved(store)) == ("failed", 0)


def test_an_upload_cannot_take_the_room_that_jobs_were_promised(store):
    instance_id = store.add_job(WIDE).instance_id
    for _ in range(9):
        store.add_job(instance_id)
    store.client.config_set("maxmemory", used(store.client) + reserved(store))
    before = store.contents()
    for document in (WIDE | {"sets": [[2]]}, TOWNS):
        with pytest.raises(StorageFullError, match="this instance"):
            store.add_job(document)
    assert store.contents() == before


def test_submits_get_507_before_results_outgrow_redis_and_all_accepted_jobs_end(tmp_path):
    most = 24 * 2**20
    with Cluster(tmp_path, redis=RedisServer(tmp_path, most)) as cluster:
        api = cluster.api
        request = {"instance_id": api.upload(json.dumps(WIDE))["id"]}
        request["config"] = {"skip_uncoverable": True}
        answers = [api.post("/v1/jobs", json=request) for _ in range(40)]
        jobs = [api.ended(answer.json()) for answer in answers if answer.status_code == 202]
        refused = {detail_of(a, 507, "storage_full") for a in answers if a.status_code != 202}
        assert "this job and its result" in refused.pop()
        assert {job["status"] for job in jobs} == {"optimal"}
        assert used(cluster.redis.client) <= most
        assert api.metric("mincover_store_reserved_bytes") == 0
        for job in jobs:
            api.delete(f"/v1/jobs/{job['id']}")
        body_of(api.post("/v1/jobs", json=request), 202)

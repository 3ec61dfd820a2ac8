"""Room for a result is reserved when its job starts, and each owner has a share of the store."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from mincover_app.views import job_opening
from mincover_solver.catalog.config import Config
from mincover_solver.compiled.arrays import indices
from mincover_solver.model.proof import MOST_PROOF_BYTES
from mincover_solver.model.snapshot import Snapshot
from mincover_worker.store import keys
from mincover_worker.store.enrolment import Enrolment
from mincover_worker.store.errors import StorageFullError
from tests.support.api import body_of, detail_of
from tests.support.instances import TOWNS, random_instance
from tests.support.processes import Cluster, RedisServer
from tests.support.store import AN_INSTANT, DONE, OWNER

ELEMENTS = 200_000
# Small to store, with a large result: a multiplier for each element, and nearly all uncovered.
WIDE = {"elements": list(range(ELEMENTS)), "sets": [[0, 1]]}
PAIRED = {"sets": [[j // 2] for j in range(2000)]}


def reserved(store):
    return int(store.client.hget(keys.METRICS, "reserved") or 0)


def held(store):
    return {owner.decode(): int(size) for owner, size in store.client.hgetall(keys.HELD).items()}


def share_half(store):
    Enrolment(0.5, {}, {}).begin(store.client)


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


def test_room_is_reserved_at_the_start_and_for_the_further_covers_too(store):
    instance_id = store.add_job(PAIRED).instance_id
    store.add_job(instance_id, config=Config(alternatives=100))
    assert reserved(store) == 0
    store.claim()
    alone = reserved(store)
    store.claim()
    assert reserved(store) - 2 * alone > 100 * 1000 * 4


def test_room_is_reserved_for_the_largest_proof(store):
    store.add_job(config=Config(certify=True))
    store.claim()
    assert reserved(store) > MOST_PROOF_BYTES


def test_every_end_of_a_job_gives_its_room_back_and_nothing_else_does(store):
    jobs = [store.add_job() for _ in range(3)]
    leases = [store.claim() for _ in jobs]
    each = reserved(store) // 3
    for lease in leases:
        lease.save(DONE, [], "queued")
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
    store.client.config_set("maxmemory", used(store.client) + 10 * 12 * ELEMENTS)
    before = store.contents()
    for document in (WIDE | {"sets": [[2]]}, TOWNS):
        with pytest.raises(StorageFullError, match="this instance"):
            store.add_job(document)
    assert store.contents() == before


def test_one_owners_queue_takes_no_room_from_another(store):
    share_half(store)
    store.client.config_set("maxmemory", used(store.client) + 30 * 2**20)
    instance_id = store.add_job(PAIRED).instance_id
    for _ in range(65):  # Their largest results are nine times the store.
        store.add_job(instance_id, config=Config(alternatives=1000))
    assert held(store)[OWNER] < 2**19
    assert store.add_job(owner="other").state == "queued"


def test_each_owner_leaves_room_for_the_next(store):
    share_half(store)
    store.client.config_set("maxmemory", most := used(store.client) + 16 * 2**20)
    for owner in ("first", "second"):
        with pytest.raises(StorageFullError, match="Your share"):
            for number in range(100):
                store.add_job({"sets": {f"{number}{j:0900}": [0] for j in range(300)}}, owner=owner)
    assert 0.4 * most > held(store)["first"] > 1.5 * held(store)["second"] > 0.1 * most
    assert store.add_job(owner="third").state == "queued"


def test_a_job_without_room_for_its_result_waits_and_holds_up_no_other_owner(store):
    share_half(store)
    store.client.config_set("maxmemory", used(store.client) + 16 * 2**20)
    first, second = (store.add_job(PAIRED, config=Config(alternatives=1000)) for _ in range(2))
    lease = store.claim()
    others = [store.add_job(owner="other").id for _ in range(3)]
    assert [each.job.id for each in iter(store.claim, None)] == others
    assert "waiting_for_room" in job_opening(store.job(second), None)
    lease.save(DONE, [], "completed")
    assert (lease.job.id, store.claim().job.id) == (first.id, second.id)


def test_an_owners_bytes_follow_what_redis_holds_and_end_at_nothing(store):
    before = used(store.client)
    for number in range(100):
        store.add_job(random_instance(number, 40, 50, 5), labels={"number": str(number)})
        result = replace(DONE, multipliers=np.ones(2_000))
        store.claim().save(result, [{"id": str(point)} for point in range(1, 9)], "completed")
    assert 0.7 < held(store)[OWNER] / (used(store.client) - before) < 1.4
    store.sweep(AN_INSTANT)
    assert store.lasting_keys() == set()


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

"""The scripts, one step at a time, on a real Redis."""

import itertools
import json
import time
from functools import partial
from unittest.mock import Mock, patch

import numpy as np
import pytest

from mincover_solver.compiled.arrays import indices
from mincover_solver.formats.read import read_document
from mincover_solver.model.snapshot import Snapshot
from mincover_worker.settings import WorkerSettings
from mincover_worker.store import blobs, keys, scripts, upkeep
from mincover_worker.store.checkpoints import read_array
from mincover_worker.store.errors import FormatError, NotFoundError, StorageFullError
from mincover_worker.store.instances import StoredInstance
from mincover_worker.store.lease import Claim
from mincover_worker.store.records import InstanceRecord
from tests.support.instances import random_instance
from tests.support.store import DONE, LEASE_SECONDS, OWNER


@pytest.mark.parametrize("size", [0, 2**16, 2**16 + 1, 2**20, 2**21 + 5])
def test_a_blob_reads_back_in_any_range(store, size):
    data = np.random.default_rng(size).bytes(size)
    staged = blobs.stage(store.client, "data", [data[:7], b"", data[7:]])
    instance = {"owner": OWNER, "plain_id": "i", "own_id": "j", "layout": "", "description": ""}
    instance["size"] = size
    scripts.run(store.client, "add_instance", {**instance, **staged})
    record = InstanceRecord("i", {"blob:data": staged["blob:data"]})
    for start in (0, size // 3, size // 2):
        assert blobs.read(store.client, record, "data", start, size - start) == data[start:]
    blob = keys.blob(staged["blob:data"])
    assert store.client.ttl(blob) == -1
    assert max(map(len, store.client.hvals(blob))) <= blobs.CHUNK_BYTES


def test_a_blob_that_nothing_adopts_expires(store):
    staged = blobs.stage(store.client, "cover", [bytes(2**21)])
    assert 0 < store.client.ttl(keys.blob(staged["blob:cover"])) <= 30


def test_an_instance_reads_back_the_same(store):
    document = random_instance(0, elements=70_000, sets=3_000, set_size=100)
    original = read_document(document).instance
    loaded = StoredInstance(store.client, store.add_job(document).instance_id).load()
    for name in ("costs", "starts", "members", "set_labels", "element_labels"):
        assert np.array_equal(getattr(loaded, name), getattr(original, name))


def test_each_step_is_safe_to_repeat_after_a_lost_reply(store):
    job = store.add_job(job_id="one")
    assert store.add_job(job_id="one") == job
    store.add_job(job_id="two")
    first, again = store.claim("token"), store.claim("token")
    assert (again.job.id, again.job.number("attempt")) == ("one", 1)
    point = {"id": "1", "elapsed": 0}
    assert first.save(DONE, [point]) == again.save(DONE, [point]) == "held"
    assert first.save(DONE, [], "completed") == "held"
    ended = store.contents()
    assert again.save(DONE, [], "completed") == "lost"
    assert store.contents() == ended
    assert len(store.ask("progress", "one", 0)[1]) == 1


def test_a_claim_goes_along_with_an_end_and_outlasts_a_lost_reply(store):
    for job_id in ("one", "two", "three"):
        store.add_job(job_id=job_id)
    lease, claim = store.claim(), Claim(store.client, WorkerSettings())
    assert lease.save(DONE, [], "completed", None, claim) == "held"
    with patch.object(store.client, "execute_command", side_effect=AssertionError):
        instance = StoredInstance.of_job(store.client, claim.lease().job).load()
    assert instance.set_labels[0] == "North"
    claim.reply = None
    assert lease.save(DONE, [], "completed", None, claim) == "lost"
    assert (claim.lease().job.id, claim.lease().job.number("attempt")) == ("two", 1)
    assert store.client.zrange(keys.QUEUED, 0, -1) == [b"three"]


def test_a_call_that_arrives_late_does_not_undo_a_newer_one(store):
    job = store.add_job()
    lease, delayed = store.claim("token"), store.claim("token")
    lease.save(None)
    lease.save(DONE)
    before = store.contents()
    delayed.save(Snapshot(upper_bound=5, cover=indices([1, 2])))
    assert store.contents() == before
    assert store.job(job).report["upper_bound"] == 3


def test_statistics_that_json_lacks_are_stored(store):
    job = store.add_job()
    store.claim().save(Snapshot(statistics={"nodes": np.int64(3), "step": float("inf")}))
    assert store.job(job).report["statistics"] == {"nodes": 3, "step": None}


def test_a_stale_holder_changes_nothing(store):
    job = store.add_job()
    stale = store.claim()
    store.expire_lease(job)
    assert store.sweep() == {job.id: "queued"}
    assert store.claim().job.number("attempt") == 2
    before = store.contents()
    large = Snapshot(multipliers=np.ones(2**18), certified_bound=1)
    assert stale.standing() == stale.save(large) == "lost"
    assert stale.save(DONE, [{"id": "1"}], "completed") == "lost"
    assert store.contents() == before


def test_a_job_that_is_taken_back_goes_first_with_its_checkpoint(store):
    job = store.add_job()
    lease = store.claim()
    store.add_job()
    lease.save(Snapshot("feasible", elapsed=2.5, work=9, upper_bound=5, cover=indices([1, 2])))
    store.expire_lease(job)
    store.sweep()
    resumed = store.claim().load_checkpoint()
    assert (resumed.elapsed, resumed.work, resumed.upper_bound) == (2.5, 9, 5)
    assert resumed.cover.tolist() == [1, 2]


def test_after_an_outage_holders_get_one_lease_to_renew(store):
    job = store.add_job()
    lease = store.claim()
    store.sweep()
    store.expire_lease(job)
    store.client.hset("mincover:reaper", "swept_at", 0)
    for _ in range(2):
        assert upkeep.sweep(store.client, LEASE_SECONDS, None).reaped == {}
    assert lease.save(None) == "held"
    assert store.sweep() == {}


def test_only_crashes_count_towards_failure(store):
    job = store.add_job()
    for _ in range(4):
        store.claim().save(DONE, [], "queued")
    for state in ("queued", "queued", "failed"):
        store.claim()
        store.expire_lease(job)
        assert store.sweep() == {job.id: state}
    assert store.job(job).document("error")["code"] == "crashed"
    assert read_array(store.client, store.job(job), "cover").tolist() == [0, 1]


def test_a_cancelled_job_whose_worker_dies_is_not_run_again(store):
    job = store.add_job()
    store.claim()
    store.ask("cancel", job.id)
    store.expire_lease(job)
    assert store.sweep() == {job.id: "cancelled"}
    assert store.claim() is None


def test_messages_are_missing_only_if_jobs_wait_behind_an_empty_queue(store):
    assert upkeep.announce_worker(store.client, "w") == 0
    store.add_job()
    store.add_job()
    store.client.delete(keys.QUEUE)
    assert upkeep.announce_worker(store.client, "w") == 2
    store.client.lpush(keys.QUEUE, "a message")
    assert upkeep.announce_worker(store.client, "w") == 0


def test_messages_are_dropped_once_no_job_is_queued(store):
    store.add_job()
    store.client.lpush(keys.QUEUE, "another")
    assert store.claim()
    assert store.client.llen(keys.QUEUE) == 2
    assert store.claim() is None
    assert store.client.llen(keys.QUEUE) == 0


def test_a_long_history_is_thinned_evenly_and_keeps_its_ends(store):
    job = store.add_job()
    lease = store.claim()
    for start in range(1, 20_000, 50):
        lease.save(None, [{"id": str(number)} for number in range(start, start + 50)])
    ids = [int(json.loads(point.json)["id"]) for point in store.ask("progress", job.id, 0)[1]]
    assert 400 < len(ids) <= 1_000
    assert (ids[0], ids[-200:]) == (1, list(range(19_801, 20_001)))
    assert max(np.diff(ids)) <= 64


def test_an_instance_outlives_its_jobs_until_it_is_deleted(store):
    for order in (["delete_job", "delete_instance"], ["delete_instance", "delete_job"]):
        job = store.add_job()
        store.ask("cancel", job.id)
        for step in order:
            assert StoredInstance(store.client, job.instance_id).part("set_labels")[0] == "North"
            store.ask(step, job.id if step == "delete_job" else job.instance_id)
        assert store.lasting_keys() == set()


def test_a_full_redis_refuses_what_is_new_and_lets_jobs_finish(store):
    running, waiting = store.add_job(), store.add_job()
    lease = store.claim()
    store.client.config_set("maxmemory", 1)
    with pytest.raises(StorageFullError):
        store.add_job()
    multipliers = np.arange(2.0**18)
    assert lease.save(Snapshot(multipliers=multipliers, stop_reason="finished"), [], "completed")
    assert np.array_equal(read_array(store.client, store.job(running), "multipliers"), multipliers)
    assert store.claim().job.id == waiting.id
    store.ask("delete_job", running.id)
    with pytest.raises(NotFoundError):
        store.job(running)


def test_a_full_redis_still_answers_a_repeated_submit(store):
    job = store.add_job(idempotency_key="key")
    store.client.config_set("maxmemory", 1)
    assert store.add_job(idempotency_key="key") == job
    with pytest.raises(StorageFullError):
        store.add_job(idempotency_key="another")


def test_a_job_and_its_message_are_stored_in_one_step_and_once(store):
    for job_id in ("one", "one", "two"):
        store.add_job(job_id=job_id)
    assert store.client.llen(keys.QUEUE) == 2


def test_no_script_writes_to_a_newer_format(store):
    store.add_job()
    lease = store.claim()
    store.client.set(keys.FORMAT, 4)
    before = store.contents()
    sweep = partial(upkeep.sweep, store.client, LEASE_SECONDS, None)
    for step in (store.add_job, store.claim, sweep, partial(lease.save, DONE)):
        with pytest.raises(FormatError, match="format 4"):
            step()
    assert store.contents() == before


def test_a_checkpoint_that_is_slow_to_write_keeps_its_lease_and_its_blobs(store, monkeypatch):
    job = store.add_job()
    lease = store.claim()
    clock, chunks = itertools.count(time.monotonic(), 20), blobs._chunks

    def slow_chunks(parts):
        """Each takes 20 s: longer than the lease has left, and most of a staged blob's life."""
        for chunk in chunks(parts):
            store.expire_lease(job)
            for blob in store.client.scan_iter(keys.blob("*")):
                if (seconds := store.client.ttl(blob)) > 0:
                    store.client.expire(blob, seconds - 20)
            yield chunk
            assert store.sweep() == {}

    monkeypatch.setattr(blobs, "_chunks", slow_chunks)
    monkeypatch.setattr("mincover_worker.store.lease.time", Mock(monotonic=clock.__next__))
    large = Snapshot(cover=indices(range(2**18)), multipliers=np.ones(2**19), certified_bound=1)
    assert lease.save(large) == "held"
    assert np.array_equal(read_array(store.client, store.job(job), "cover"), large.cover)

"""Nothing is erased unless someone asked, and what is erased leaves nothing behind."""

import json
from datetime import datetime, timedelta

import numpy as np
import pytest

from mincover_solver.compiled.arrays import indices
from mincover_solver.model.snapshot import Snapshot
from mincover_worker.store import keys
from mincover_worker.store.errors import StorageFullError
from mincover_worker.store.instances import StoredInstance
from mincover_worker.store.intake import Intake
from tests.support.instances import TOWNS
from tests.support.processes import Cluster
from tests.support.store import AN_INSTANT, DONE, OWNER
from tests.support.waiting import wait_for

DAY = 86_400


def large(number):
    """A megabyte of its own."""
    return {"sets": {f"{number} {n:0500}": [1] for n in range(2_000)}}


def add_instance(store, document, **source):
    return Intake(store.client, 100).add_instance(OWNER, store.upload(document, **source))


def make_older(client, days):
    shift = -days * DAY * 10**6
    with client.pipeline() as step:
        for index in ("mincover:job-ends", "mincover:instance-uses"):
            for member in client.zrange(index, 0, -1):
                step.zincrby(index, shift, member)
        for record in client.keys(keys.instance("*")):
            step.hincrby(record, "used_at", shift)
        step.execute()


def used(store):
    return store.client.info("memory")["used_memory"]


def test_only_the_retention_time_of_the_moment_erases(store):
    job = store.add_job(idempotency_key="key")
    add_instance(store, {"sets": [[1]]})
    store.claim().save(DONE, [{"id": "1"}], "completed")
    make_older(store.client, 3_650)
    stored = store.lasting_keys()
    for retention in (None, 3_651 * DAY, None):
        store.sweep(retention)
        assert store.lasting_keys() == stored
    assert store.job(job).state == "completed"
    store.sweep(3_649 * DAY)
    assert store.lasting_keys() == set()


def test_expiry_leaves_nothing_but_never_takes_an_unfinished_job(store):
    job = store.add_job(idempotency_key="key")
    add_instance(store, {"sets": [[1]]})
    lease = store.claim()
    store.sweep(AN_INSTANT)
    assert [found.id for found in store.ask("instance_page", 10, None).items] == [job.instance_id]
    lease.save(Snapshot(multipliers=np.ones(2**18), cover=indices([2])), [{"id": "1"}])
    lease.save(DONE, [], "completed")
    store.sweep(AN_INSTANT)
    assert store.lasting_keys() == set()


def test_an_instance_that_only_a_job_held_stays_once_the_retention_time_is_unset(store):
    job = store.add_job()
    store.sweep(AN_INSTANT)
    store.ask("cancel", job.id)
    store.ask("delete_job", job.id)
    store.sweep()
    assert store.ask("instance", job.instance_id).id == job.instance_id


def test_a_sweep_does_no_work_for_what_is_kept(store):
    def commands_of_a_sweep():
        before = store.client.info("stats")["total_commands_processed"]
        store.sweep(DAY)
        return store.client.info("stats")["total_commands_processed"] - before

    store.sweep()  # Loads the script.
    when_empty = commands_of_a_sweep()
    jobs = [store.add_job({"sets": [[n]]}) for n in range(20)]
    make_older(store.client, 2)  # The instances, which their jobs hold.
    for job in jobs:
        store.ask("cancel", job.id)
    assert commands_of_a_sweep() > when_empty == commands_of_a_sweep()


def test_deleting_works_in_a_store_past_its_limit_and_frees_the_room(store):
    empty = used(store)
    jobs = [store.add_job(large(number)) for number in range(8)]
    store.client.config_set("maxmemory", empty + 6 * 2**20)
    with pytest.raises(StorageFullError, match=r"DELETE /v1/jobs/ID.*DELETE /v1/instances/ID"):
        store.add_job(large(8))
    for job in jobs:
        store.ask("cancel", job.id)
        store.ask("delete_job", job.id)
        store.ask("delete_instance", job.instance_id)
    assert store.lasting_keys() == set()
    assert store.add_job(large(8)).state == "queued"


def test_uploads_of_one_content_share_its_data_until_the_last_is_deleted(store):
    ids = [add_instance(store, large(0), name="first").id]
    with_one = used(store)
    ids += [add_instance(store, large(0), name=name).id for name in ("second", "third")]
    assert used(store) - with_one < 2**19
    for instance_id in ids:
        assert StoredInstance(store.client, instance_id).load().set_count == 2_000
        store.ask("delete_instance", instance_id)
    assert store.lasting_keys() == set()


def test_the_api_shows_its_retention_time_and_erases_by_it(tmp_path):
    with Cluster(tmp_path, MINCOVER_RETENTION_SECONDS=DAY) as cluster:
        api = cluster.api
        instance, job = api.upload(json.dumps({"sets": [[1]]})), api.solve(TOWNS)
        for view, since in ((job, "finished_at"), (instance, "created_at")):
            kept = datetime.fromisoformat(view["expires_at"]) - datetime.fromisoformat(view[since])
            assert kept == timedelta(days=1)
        make_older(cluster.redis.client, 1)
        wait_for(lambda: not api.read("/v1/instances")["total"])
        assert api.read("/v1/jobs")["total"] == 0

"""Whose job a free slot gets."""

import json
import random

from benchmarks.claiming import commands_of_a_claim, fill_queue
from tests.support.api import Api, body_of
from tests.support.instances import TOWNS, endless_instance
from tests.support.store import DONE

MINUTE = 60 * 10**6


def owner_of(lease):
    return lease.job.fields["owner"]


def let_run(store, lease, minutes):
    store.client.hincrby(f"mincover:job:{lease.job.id}", "charged_at", -round(minutes * MINUTE))


def run_next(store, minutes):
    lease = store.claim()
    let_run(store, lease, minutes)
    lease.save(DONE, [], "completed")
    return owner_of(lease)


def add_jobs(store, **counts):
    for owner, count in counts.items():
        for _ in range(count):
            store.add_job(owner=owner)


def test_owners_get_equal_time_and_not_equal_numbers_of_jobs(store):
    add_jobs(store, long=30, short=30)
    minutes, order = {"long": 4, "short": 1}, []
    for _ in range(25):
        lease = store.claim()
        let_run(store, lease, minutes[owner_of(lease)])
        lease.save(DONE, [], "completed")
        order.append(owner_of(lease))
    assert (order.count("long"), order.count("short")) == (5, 20)


def test_slots_that_free_at_once_are_spread_whatever_the_past(store):
    add_jobs(store, veteran=10)
    run_next(store, 60)
    add_jobs(store, newcomer=10)
    assert [owner_of(store.claim()) for _ in range(6)] == ["newcomer", "veteran"] * 3


def test_the_time_of_a_job_that_still_runs_counts(store):
    add_jobs(store, first=2, second=2)
    for minutes in (5, 1):
        lease = store.claim()
        let_run(store, lease, minutes)
        lease.save(None)
    assert owner_of(store.claim()) == "second"


def test_old_usage_fades_and_is_forgotten(store):
    add_jobs(store, earlier=2)
    run_next(store, 60)
    for scores in ("mincover:usage", "mincover:turns"):
        store.client.zincrby(scores, -12, "earlier")  # Twelve half-lives are two hours.
    add_jobs(store, later=2)
    assert [run_next(store, 1) for _ in range(2)] == ["later", "earlier"]
    store.client.zincrby("mincover:usage", -40, "earlier")
    store.sweep()
    assert store.client.zrange("mincover:usage", 0, -1) == [b"later"]


def test_an_outage_is_not_charged_to_those_whose_jobs_it_stopped(store):
    add_jobs(store, stopped=1, other=2)
    lease = store.claim()
    run_next(store, 1)
    let_run(store, lease, 600)
    store.expire_lease(lease.job)
    store.sweep()
    assert owner_of(store.claim()) == "stopped"


def test_priority_and_then_age_order_an_owners_jobs(store):
    chance = random.Random(0)
    jobs = [store.add_job(priority=chance.choice([-100, -1, 0, 9, 10, 100])) for _ in range(40)]
    for job in jobs[::7]:
        store.ask("cancel", job.id)
    store.claim().save(None, [], "queued")
    waiting = sorted((job for job in jobs if job not in jobs[::7]), key=lambda job: -job.priority)
    assert [lease.job.id for lease in iter(store.claim, None)] == [job.id for job in waiting]


def test_priority_wins_nothing_against_another_owner(store):
    for _ in range(3):
        store.add_job(owner="pushy", priority=100)
    store.add_job(owner="modest", priority=-100)
    assert [run_next(store, 1) for _ in range(2)] == ["pushy", "modest"]


def test_a_claim_runs_as_many_commands_behind_a_long_queue(store):
    counts = []
    for jobs, owners in ((10, 2), (2_000, 200)):
        store.client.flushall()
        fill_queue(store.client, jobs, owners)
        counts.append(commands_of_a_claim(store.client))
    assert counts[0] == counts[1] > 0


def test_another_keys_job_takes_the_first_free_slot_from_500_queued(start_service):
    service = start_service(MINCOVER_API_KEYS="busy,other", MINCOVER_WORKERS=1)
    busy, other = Api(service.url, "busy"), Api(service.url, "other")
    request = {"instance_id": busy.upload(json.dumps(endless_instance()))["id"]}
    request["config"] = {"time_limit": 600, "threads": 1}
    with service.taking_no_jobs():
        jobs = [body_of(busy.post("/v1/jobs", json=request), 202) for _ in range(500)]
    busy.with_cover(jobs[0])
    urgent = body_of(busy.post("/v1/jobs", json=request | {"priority": 1}), 202)
    tiny = other.submit(TOWNS)
    busy.cancel(jobs[0])
    tiny = other.ended(tiny)
    assert tiny["status"] == "optimal"
    assert busy.with_cover(urgent)["started_at"] > tiny["started_at"]
    assert busy.read("/v1/jobs", state="queued")["total"] == 499

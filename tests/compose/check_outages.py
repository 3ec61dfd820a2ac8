"""Longer faults, each with jobs running."""

import json
import time

from tests.compose.ledger import outlast_a_lease
from tests.support.api import body_of
from tests.support.compose import docker
from tests.support.instances import TOWNS
from tests.support.waiting import wait_for

SUBMIT = """
import sys, httpx
url, headers = "http://127.0.0.1:8000/v1/jobs", {"Idempotency-Key": "once"}
answer = httpx.post(url, content=sys.argv[1], headers=headers, timeout=90, trust_env=False)
print(answer.status_code)
"""


def test_the_jobs_of_workers_that_are_cut_off_move_to_the_one_that_is_left(stack, ledger):
    jobs = ledger.keep_busy()
    cut = stack.containers("worker")[:2]
    for worker in cut:
        stack.cut_off(worker)
    wait_for(lambda: stack.api.metric("mincover_queue_depth") == 2, pause=0.2)
    wait_for(lambda: not stack.is_healthy(), pause=0.5)
    held, *taken_back = sorted(map(ledger.until, jobs), key=lambda job: job["state"] == "queued")
    stack.api.cancel(held)
    ledger.until(taken_back[0], lambda seen: seen["attempt"] > taken_back[0]["attempt"])
    for worker in reversed(cut):  # So that their addresses may change.
        stack.join(worker, "worker")
    ledger.goes_on(taken_back[1])
    ledger.settle()


def test_jobs_go_on_while_the_api_is_cut_off(stack, ledger):
    jobs, (api,) = ledger.keep_busy(2), stack.containers("api")
    request = json.dumps({"instance": TOWNS})
    for network in ("default", "store"):
        stack.cut_off(api, network)
    cut_at = time.monotonic()
    assert docker("exec", api, "python", "-c", SUBMIT, request) == "503\n"
    outlast_a_lease(cut_at)
    for network in ("store", "default"):
        stack.join(api, "api", network)

    wait_for(stack.api.is_ready)
    for job in jobs:
        assert ledger.goes_on(job)["attempt"] == job["attempt"]
    again = stack.api.post("/v1/jobs", content=request, headers={"Idempotency-Key": "once"})
    assert ledger.ended(ledger.note(TOWNS, body_of(again, 202)))["status"] == "optimal"
    ledger.settle()


def test_a_killed_containers_job_goes_on_elsewhere(stack, ledger):
    jobs, killed = ledger.keep_busy(), stack.containers("worker")[0]
    docker("kill", killed)
    wait_for(lambda: stack.api.metric("mincover_queue_depth") == 1, pause=0.2)
    held, _, orphan = sorted(map(ledger.until, jobs), key=lambda job: job["state"] == "queued")
    stack.api.cancel(held)
    assert ledger.goes_on(orphan)["attempt"] > orphan["attempt"]
    docker("start", killed)
    ledger.settle()


def test_a_redis_that_is_killed_has_lost_nothing(stack, ledger):
    jobs, (redis,) = ledger.keep_busy(), stack.containers("redis")
    docker("exec", redis, "redis-cli", "bgrewriteaof")
    waiting = ledger.submit(TOWNS)
    docker("kill", redis)
    outlast_a_lease(time.monotonic())
    docker("start", redis)
    for job in jobs:
        assert ledger.goes_on(job)["attempt"] == job["attempt"]
    stack.api.cancel(jobs[0])
    assert ledger.ended(waiting)["status"] == "optimal"
    ledger.settle()


def test_a_redis_in_protected_mode_is_quoted(stack, ledger):
    ledger.keep_busy(1)
    redis_cli = ("exec", *stack.containers("redis"), "redis-cli")
    docker(*redis_cli, "config", "set", "protected-mode", "yes")
    docker(*redis_cli, "client", "kill", "type", "normal")
    for service in ("api", "worker"):
        wait_for(lambda s=service: "says: DENIED Redis" in stack.compose("logs", s), pause=0.5)
    docker(*redis_cli, "config", "set", "protected-mode", "no")
    ledger.settle()


def test_none_of_this_logged_a_traceback(stack):
    assert "Traceback" not in stack.compose("logs")

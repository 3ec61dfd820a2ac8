"""Real processes are killed, frozen and cut off in mid-job."""

import json
import re
import signal
from contextlib import suppress

import psutil
import pytest

from mincover_app.access import LOCAL_OWNER
from mincover_solver.catalog.config import Config
from mincover_worker.store import keys, scripts
from mincover_worker.store.intake import Intake
from mincover_worker.store.messages import written_message
from mincover_worker.store.requests import NewJob
from tests.support.api import detail_of
from tests.support.instances import TOWNS, check_progress, check_solution, endless_instance
from tests.support.processes import START_SECONDS, Cluster, is_running
from tests.support.waiting import wait_for

ENDLESS = endless_instance()
LEASE_SECONDS = 2
# Proved at once, with far more optimal covers than a short test could list.
TWINS = {"sets": [{"id": f"s{j}", "cost": 1, "covers": [j // 2]} for j in range(400)]}


@pytest.fixture(scope="module")
def _cluster(tmp_path_factory):
    settings = {"MINCOVER_LEASE_SECONDS": LEASE_SECONDS}
    with Cluster(tmp_path_factory.mktemp("cluster"), **settings) as running:
        yield running


@pytest.fixture
def cluster(_cluster):
    """One API and one worker with one slot."""
    _cluster.revive()
    _cluster.wait_until_ready()
    yield _cluster
    _cluster.revive()
    wait_for(lambda: _cluster.api.try_get("/healthz"))
    for state in ("queued", "running"):
        for job in _cluster.api.read("/v1/jobs", state=state)["items"]:
            _cluster.api.cancel(job)


def running_job(api, **config):
    return api.with_cover(api.submit(ENDLESS, **{"time_limit": 600} | config))


def solving_process(worker, job):
    return psutil.Process(int(re.findall(rf"\[(\d+)\] job {job['id']}: Attempt", worker.log)[-1]))


def check_carries_on(api, shown):
    """The job runs on from what was shown, and nothing has moved backwards."""
    seen = [shown]

    def has_moved_on(job):
        seen.append(job)
        return job["state"] == "running" and job["elapsed"] > shown["elapsed"] + 1.5

    api.until(shown, has_moved_on)
    job = api.cancel(shown)
    check_progress([*seen, job])
    check_progress(api.part(job, "progress")["items"])
    check_solution(ENDLESS, api.part(job, "solution"))
    return job


def test_a_job_whose_process_is_killed_gets_the_time_that_is_left(cluster):
    api = cluster.api
    shown = api.until(running_job(api, time_limit=4), lambda job: job["elapsed"] > 1)
    solving_process(cluster.workers[0], shown).kill()
    resumed = api.until(shown, lambda job: job["attempt"] >= 2)
    job = api.ended(shown)
    check_progress([shown, resumed, job])
    check_progress(api.part(job, "progress")["items"])
    assert (job["state"], job["stop_reason"]) == ("completed", "time_limit")
    assert job["started_at"] == shown["started_at"]


def test_a_job_with_a_budget_resumes_with_its_choice_and_what_it_leaves_out(cluster):
    api = cluster.api
    job = api.submit(ENDLESS, budget=200, time_limit=600)
    shown = wait_for(lambda: (seen := api.job(job))["cost"] and seen, START_SECONDS)
    solving_process(cluster.workers[0], shown).kill()
    waiting = api.until(shown, lambda seen: seen["state"] == "queued" or seen["attempt"] > 1)
    resumed = api.until(shown, lambda seen: seen["elapsed"] > waiting["elapsed"] + 0.3)
    job, solution = api.cancel(shown), api.part(shown, "solution")
    check_progress([shown, waiting, resumed, job])
    chosen = [entry for entry in ENDLESS["sets"] if entry["id"] in solution["sets"]]
    covered = {element for entry in chosen for element in entry["covers"]}
    assert (job["attempt"] > 1, job["lower_bound"]) == (True, len(covered))
    assert job["cost"] == sum(entry["cost"] for entry in chosen) <= 200
    assert set(api.part(job, "left_out")["items"]) == set(range(400)) - covered


def covers_of(api, job):
    return api.part(job, "covers")["items"]


@pytest.mark.parametrize("fault", ["kill", "shutdown"])
def test_alternatives_outlive_their_worker_though_the_main_answer_is_proved(cluster, fault):
    api, worker = cluster.api, cluster.workers[0]
    job = api.submit(TWINS, alternatives=1000, time_limit=600)
    job = api.until(job, lambda seen: seen["cover_count"] > 3)
    shown = covers_of(api, job)
    if fault == "kill":
        solving_process(worker, job).kill()
    else:
        worker.stop()
        cluster.revive()
    resumed = api.until(job, lambda seen: seen["attempt"] > 1)
    api.until(job, lambda seen: seen["cover_count"] > resumed["cover_count"])
    job = api.cancel(job)
    assert (job["state"], job["status"]) == ("cancelled", "optimal")
    assert covers_of(api, job)[: len(shown)] == shown


def test_a_curve_and_explanations_outlive_a_crash_a_stop_and_a_new_start(cluster):
    api = cluster.api
    config = {"curve": 5, "budget": 200, "time_limit": 600, "work_limit": 10**10}

    def check_is_no_worse(job, points):
        for before, after in zip(points, covers_of(api, job), strict=True):
            assert before["budget"] == after["budget"]
            assert before["covered_value"] <= after["covered_value"] <= after["bound"]

    def explained(job):
        details = api.part(job, "solution", include="details")["details"]
        return {row["set"]: row["without"]["objective_value"] or 0 for row in details}

    job = api.submit(ENDLESS, explain=True, **config)
    job = wait_for(lambda: (seen := api.job(job))["cover_count"] and seen, START_SECONDS)
    wait_for(lambda: all(point["sets"] for point in covers_of(api, job)[1:]))
    wait_for(lambda: any(explained(job).values()))
    points, without = covers_of(api, job), explained(job)
    solving_process(cluster.workers[0], job).kill()
    resumed = api.until(job, lambda seen: seen["attempt"] > 1)
    api.until(job, lambda seen: seen["elapsed"] > resumed["elapsed"] + 0.2)
    check_is_no_worse(api.cancel(job), points)
    assert all(value >= without.get(name, 0) for name, value in explained(job).items())

    points = covers_of(api, job)
    again = api.submit(ENDLESS, initial_covers=[point["sets"] for point in points], **config)
    api.until(again, lambda seen: seen["cover_count"])
    check_is_no_worse(api.cancel(again), points)


def test_a_killed_highs_helper_is_a_crash_and_the_third_fails_the_job(cluster):
    api, worker = cluster.api, cluster.workers[0]
    crashes = api.metric("mincover_crashes_total")
    seen = [running_job(api, method="mip")]
    solver = solving_process(worker, seen[0])

    def kill_the_helpers():
        for helper in solver.children():
            with suppress(psutil.NoSuchProcess):
                helper.kill()
        seen.append(api.job(seen[0]))
        return seen[-1]["finished_at"]

    wait_for(kill_the_helpers, pause=0.2)
    check_progress(seen)
    job = seen[-1]
    assert (job["state"], job["attempt"], job["error"]["code"]) == ("failed", 3, "crashed")
    assert api.metric("mincover_crashes_total") == crashes + 3
    check_solution(ENDLESS, api.part(job, "solution"))
    assert api.solve(ENDLESS, method="mip", time_limit=0.5)["state"] == "completed"


@pytest.mark.parametrize("victims", ["workers", "apis", "processes"])
def test_a_job_outlives_kill_9(cluster, victims):
    shown = running_job(cluster.api)
    killed = getattr(cluster, victims)
    orphans = [child for process in killed for child in process.descendants()]
    for process in killed:
        process.kill()
    wait_for(lambda: not any(map(is_running, orphans)))
    cluster.revive()
    job = check_carries_on(cluster.api, shown)
    assert (job["attempt"] > 1) == (victims != "apis")


def test_an_outage_of_redis_is_not_a_crash(cluster):
    api, worker = cluster.api, cluster.workers[0]
    shown = running_job(api)
    stream = api.events(shown)
    next(stream)
    solver = solving_process(worker, shown)
    cluster.redis.kill()
    for refused in (
        api.get(f"/v1/jobs/{shown['id']}"),
        api.post("/v1/jobs", json={"instance": TOWNS}),
        api.get("/readyz"),
    ):
        detail_of(refused, 503, "unavailable")
        assert refused.headers["retry-after"] == "1"
    assert api.get("/healthz").status_code == 200
    assert api.metric("mincover_store_up") == 0
    worked = solver.cpu_times().user
    wait_for(lambda: solver.cpu_times().user > worked + LEASE_SECONDS * 1.2)
    cluster.revive()
    job = check_carries_on(api, shown)
    assert job["attempt"] == 1
    assert list(stream)[-1] == ("end", "end", job)
    assert api.solve(TOWNS)["state"] == "completed"
    assert "Traceback" not in worker.log + cluster.apis[0].log


def test_a_worker_that_wakes_after_its_lease_changes_nothing(cluster):
    api, worker = cluster.api, cluster.workers[0]
    shown = running_job(api)
    worker.signal_group(signal.SIGSTOP)
    try:
        api.until(shown, lambda job: job["state"] == "queued")
        wait_for(lambda: not api.is_ready())
        assert "No worker" in detail_of(api.get("/readyz"), 503, "unavailable")
        before = [api.cancel(shown), api.part(shown, "solution"), api.part(shown, "progress")]
    finally:
        worker.signal_group(signal.SIGCONT)
    worker.wait_for_log(f"job {shown['id']}: The lease was lost")
    assert api.solve(TOWNS)["state"] == "completed"
    assert [api.job(shown), api.part(shown, "solution"), api.part(shown, "progress")] == before


@pytest.mark.parametrize("copies", [0, 2])
def test_a_job_runs_once_if_its_message_is_lost_or_doubled(cluster, copies, monkeypatch):
    """The job is stored as the API stores it, but the messages are the test's."""
    api, client = cluster.api, cluster.redis.client
    new = NewJob(f"sent{copies}", None, api.upload(json.dumps(TOWNS))["id"], Config(), [], None)

    def run_and_lose_the_message(client, name, arguments):
        with client.pipeline() as step:
            step.eval(scripts._script(name)[0], 0, *scripts._flatten(arguments))
            return step.delete(keys.QUEUE).execute()[0]

    monkeypatch.setattr(scripts, "run", run_and_lose_the_message)
    job = {"id": Intake(client, 10).add_job(LOCAL_OWNER, new).id}
    for _ in range(copies):
        client.lpush(keys.QUEUE, written_message())
    assert (api.ended(job)["state"], api.job(job)["attempt"]) == ("completed", 1)
    wait_for(lambda: not client.llen(keys.QUEUE))
    api.solve(TOWNS)
    assert cluster.workers[0].log.count(f"job {job['id']}: Attempt") == 1


@pytest.mark.parametrize("to_whole_group", [False, True])
def test_sigterm_hands_the_job_back_and_is_no_crash(cluster, to_whole_group):
    api, worker = cluster.api, cluster.workers[0]
    crashes = api.metric("mincover_crashes_total")
    shown = running_job(api)
    if to_whole_group:
        worker.signal_group(signal.SIGTERM)
    else:
        worker.popen.terminate()
    assert worker.popen.wait(60) == 0
    job = api.job(shown)
    assert (job["state"], job["stop_reason"], job["status"]) == ("queued", None, "feasible")
    assert api.metric("mincover_crashes_total") == crashes
    assert not api.is_ready()
    check_progress([shown, job])


def test_a_nearly_full_redis_refuses_uploads_and_finishes_jobs(cluster):
    api, client = cluster.api, cluster.redis.client
    shown = running_job(api)
    waiting = api.submit(TOWNS)
    client.config_set("maxmemory", client.info("memory")["used_memory"] * 11 // 10)
    try:
        refused = api.post("/v1/instances", content=json.dumps(endless_instance(1)))
        assert "too full" in detail_of(refused, 507, "storage_full")
        client.config_set("maxmemory", 1)
        check_carries_on(api, shown)
        assert api.ended(waiting)["state"] == "completed"
    finally:
        client.config_set("maxmemory", 0)
    api.upload(json.dumps(endless_instance(1)))


def test_a_worker_that_starts_on_a_full_redis_takes_the_jobs_that_wait(cluster):
    api, client, worker = cluster.api, cluster.redis.client, cluster.workers[0]
    shown = running_job(api)
    worker.stop()
    client.delete(keys.QUEUE)
    client.config_set("maxmemory", 1)
    try:
        worker.start()
        worker.wait_for_log("Ready")
        assert check_carries_on(api, shown)["attempt"] > 1
    finally:
        client.config_set("maxmemory", 0)

import os
import signal
import sys

import pytest

from tests.support import faulty_worker
from tests.support.instances import TOWNS, check_solution, endless_instance
from tests.support.processes import Cluster

ENDLESS = endless_instance()


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    command = [sys.executable, "-P", faulty_worker.__file__]
    settings = {"MINCOVER_LEASE_SECONDS": 2, "MINCOVER_OVERRUN_SECONDS": 1}
    with Cluster(tmp_path_factory.mktemp("faulty"), command=command, **settings) as cluster:
        yield cluster.api


def test_three_crashes_fail_the_job(api):
    job = api.solve(ENDLESS, seed=faulty_worker.DIES)
    assert (job["state"], job["attempt"], job["error"]["code"]) == ("failed", 3, "crashed")
    assert "3 times" in job["error"]["detail"]


def test_a_proof_whose_worker_dies_is_written_by_the_next(api):
    job = api.submit(TOWNS, seed=faulty_worker.HANGS_IN_A_PROOF, certify=True)
    job = api.until(job, lambda seen: seen["phase"] == "certify")
    assert (job["status"], job["proof"]) == ("optimal", "pending")
    os.kill(job["statistics"]["pid"], signal.SIGKILL)
    job = api.ended(job)
    assert (job["attempt"], job["stop_reason"], job["proof"]) == (2, "proved", "ready")
    assert api.get(f"/v1/jobs/{job['id']}/proof").content.startswith(b"PK")


def test_an_exception_fails_the_job_at_once_and_keeps_its_cover(api):
    job = api.solve(ENDLESS, seed=faulty_worker.RAISES)
    assert (job["state"], job["attempt"], job["error"]["code"]) == ("failed", 1, "solver_error")
    check_solution(ENDLESS, api.part(job, "solution"))


def test_a_solver_that_ignores_its_deadline_is_killed(api):
    job = api.solve(ENDLESS, seed=faulty_worker.HANGS, time_limit=0.5)
    assert (job["state"], job["stop_reason"]) == ("completed", "time_limit")
    assert [warning["code"] for warning in job["warnings"]] == ["overran"]
    check_solution(ENDLESS, api.part(job, "solution"))


def test_a_solver_that_ignores_a_cancel_is_killed(api):
    job = api.cancel(api.with_cover(api.submit(ENDLESS, seed=faulty_worker.HANGS, time_limit=600)))
    assert (job["state"], job["status"]) == ("cancelled", "feasible")
    assert api.solve(TOWNS)["state"] == "completed"


def test_compiling_does_not_count_towards_the_deadline(api):
    job = api.submit(ENDLESS, seed=faulty_worker.COMPILES, time_limit=0.01)
    api.until(job, lambda seen: seen["phase"] == "compiling")
    job = api.read(f"/v1/jobs/{job['id']}", wait=1.5)
    assert job["state"] == "running"
    assert api.cancel(job)["state"] == "cancelled"

"""The short form, which CI runs: the image, and one round of faults on the same three jobs."""

import re
import struct

import numpy as np
import pyogrio.raw

from tests.compose.ledger import SLOTS
from tests.support.api import detail_of
from tests.support.compose import docker
from tests.support.instances import TOWNS
from tests.support.waiting import wait_for

PROBE = """
import sys, urllib.request
opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
for host in sys.argv[1:]:
    for path in ("healthz", "readyz", "metrics"):
        print(opener.open(f"http://{host}:8000/{path}").status)
"""


def test_both_roles_run_from_one_image_and_not_as_root(stack):
    roles = stack.inspected("api", "worker")
    assert len(roles) == 1 + SLOTS
    assert len({role["Image"] for role in roles}) == 1
    assert docker("exec", roles[0]["Id"], "id", "-u") == "10001\n"


def test_another_container_probes_the_api_by_name_and_by_address(stack):
    (api,), worker = stack.inspected("api"), stack.containers("worker")[0]
    address = api["NetworkSettings"]["Networks"][f"{stack.name}_store"]["IPAddress"]
    assert docker("exec", worker, "python", "-c", PROBE, "api", address).split() == ["200"] * 6
    detail_of(stack.api.get("/v1/jobs", headers={"Host": "api:8000"}), 403, "foreign_host")
    docker("exec", worker, "mincover", "worker", "--check")


def test_the_image_has_the_page_and_the_native_libraries_of_the_readers(stack, tmp_path):
    assert "<title>" in stack.api.get("/").text
    # In metres of UTM zone 32, so that PROJ must find its database.
    points = [struct.pack("<BIdd", 1, 1, 500_000, 5_540_000 + north) for north in (0, 900, 1_800)]
    layer = np.array(points, object), [np.array(["Ash", "Bay", "Cove"], object)], ["name"]
    pyogrio.raw.write(tmp_path / "a.gpkg", *layer, crs="EPSG:32632", geometry_type="Point")
    stops = stack.api.upload((tmp_path / "a.gpkg").read_bytes(), radius=1, unit="km")
    assert (stops["set_count"], stops["nonzero_count"]) == (3, 7)

    towns = "set,element\nМосква,столица\nНовгород,крепость\nВладивосток,гавань\n"  # noqa: RUF001
    assert "Новгород" in str(stack.api.upload(towns.encode("cp1251")))


def test_jobs_are_solved_with_the_kernels_of_the_image(stack, ledger):
    for config in ({}, {"method": "mip", "presolve": False}):  # HiGHS has a process of its own.
        assert ledger.ended(ledger.submit(TOWNS, **config))["status"] == "optimal"
    budget = stack.api.submit(TOWNS, budget=3)
    assert ledger.ended(ledger.note(TOWNS, budget))["status"] == "optimal"
    worker = stack.containers("worker")[0]
    assert docker("exec", worker, "find", "/var/cache/mincover", "-type", "f", "-size", "+0") == ""


def test_jobs_outlive_a_cut_a_kill_a_restart_of_redis_and_down(stack, ledger):
    jobs = ledger.keep_busy()
    cut, killed, _ = stack.containers("worker")

    def attempts():
        return sum(ledger.until(job)["attempt"] for job in jobs)

    def states():
        return [ledger.until(job)["state"] for job in jobs]

    # Every slot is busy, so the job that is taken back waits for its worker's return.
    stack.cut_off(cut)
    wait_for(lambda: "queued" in states(), pause=0.2)
    stack.join(cut, "worker")
    wait_for(lambda: "queued" not in states(), pause=0.2)

    # `docker kill` would count as a user's stop, after which Docker restarts nothing.
    before, log = attempts(), stack.run("sh", "-c", f"docker logs {killed} 2>&1")
    docker("exec", killed, "sh", "-c", "kill -KILL " + re.search(r"\[(\d+)\] Ready", log)[1])
    wait_for(lambda: attempts() > before, pause=0.2)

    stack.compose("restart", "redis")
    for job in jobs:
        ledger.goes_on(job)

    waiting, shown = ledger.submit(TOWNS), [ledger.until(job) for job in jobs]
    stack.compose("down")
    stack.up()
    for job in shown:
        assert ledger.goes_on(job)["attempt"] > job["attempt"]
    stack.api.cancel(jobs[0])
    assert ledger.ended(waiting)["status"] == "optimal"
    ledger.settle()

"""A worker is cut off just as it claims or ends a job. relay.py stops time at that moment."""

import time
from pathlib import Path

import pytest
import yaml

from tests.compose.ledger import outlast_a_lease
from tests.compose.relay import CAUGHT, TRAP
from tests.support.compose import docker
from tests.support.instances import TOWNS
from tests.support.waiting import wait_for


@pytest.fixture(scope="module")
def stack(unstarted):
    services = yaml.safe_load((unstarted.folder / "docker-compose.yml").read_text())["services"]
    relay = {
        **{field: services["worker"][field] for field in ("image", "pull_policy", "init")},
        "command": ["python", "-c", Path(__file__).with_name("relay.py").read_text()],
        "networks": ["store"],
        "depends_on": ["redis"],
        "healthcheck": {"test": ["CMD", "true"], "interval": "2s"},
    }
    worker = {"environment": {"MINCOVER_REDIS_URL": "redis://relay"}, "depends_on": ["relay"]}
    override = yaml.safe_dump({"services": {"relay": relay, "worker": worker}})
    (unstarted.folder / "docker-compose.override.yml").write_text(override)
    unstarted.up()
    return unstarted


@pytest.mark.parametrize(
    ("trap", "attempts"),
    [
        pytest.param("before cores", 1, id="the claim does not arrive"),
        pytest.param("before charged_at", 2, id="the answer to the claim does not arrive"),
        pytest.param("before next_state", 2, id="the result does not arrive"),
        pytest.param("after next_state", 1, id="the answer to the result does not arrive"),
    ],
)
def test_the_job_ends_once(stack, ledger, trap, attempts):
    ledger.keep_busy(1)
    in_relay = ("exec", *stack.containers("relay"), "sh", "-c")
    docker(*in_relay, f"printf '{trap}' > {TRAP}")
    job = ledger.submit(TOWNS)
    address = wait_for(lambda: docker(*in_relay, f"cat {CAUGHT} || true"), pause=0.2)
    (worker,) = (
        worker["Id"]
        for worker in stack.inspected("worker")
        if worker["NetworkSettings"]["Networks"][f"{stack.name}_store"]["IPAddress"] == address
    )
    stack.cut_off(worker)
    cut_at = time.monotonic()

    job = ledger.ended(job)
    assert (job["status"], job["upper_bound"], job["attempt"]) == ("optimal", 3, attempts)
    outlast_a_lease(cut_at)
    stack.join(worker, "worker")
    docker(*in_relay, f"rm {CAUGHT}")
    ledger.settle()


def test_none_of_this_logged_a_traceback(stack):
    assert "Traceback" not in stack.compose("logs")

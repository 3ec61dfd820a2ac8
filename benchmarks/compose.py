"""From `docker compose up --wait`, on a built image with empty volumes, to a solved budget job.

python -m benchmarks.compose [--release]
"""

import argparse
import tempfile
import time
from collections.abc import Callable

from tests.support.api import FINAL_STATES
from tests.support.compose import RELEASE, Stack
from tests.support.instances import TOWNS
from tests.support.processes import START_SECONDS
from tests.support.waiting import wait_for


def seconds_to_a_budget_job(stack: Stack) -> tuple[float, float]:
    """Until all services are healthy, and until the job is solved."""
    started = time.perf_counter()
    stack.up(workers=1)
    healthy = time.perf_counter() - started
    job = stack.api.submit(TOWNS, budget=2)
    wait_for(lambda: stack.api.job(job)["state"] in FINAL_STATES, START_SECONDS)
    solved = time.perf_counter() - started
    assert stack.api.job(job)["status"] == "optimal"
    return healthy, solved


def measure(name: str, take_files: Callable[[Stack], None], runs: int) -> None:
    with tempfile.TemporaryDirectory() as folder, Stack(folder) as stack:
        take_files(stack)
        stack.compose("build", "api")  # The release would build both roles at once.
        stack.compose("build")
        for _ in range(runs):
            healthy, solved = seconds_to_a_budget_job(stack)
            print(f"{name}: healthy after {healthy:.1f} s, solved after {solved:.1f} s", flush=True)
            stack.compose("down", "--volumes")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", action="store_true", help=f"measure {RELEASE} too")
    with_release = parser.parse_args().release
    measure("This version (target 15 s)", Stack.take_these_files, runs=3)
    if with_release:
        measure(RELEASE, Stack.take_the_releases_files, runs=1)


if __name__ == "__main__":
    main()

"""How long `mincover serve` takes to start, and a tiny job to be answered.

python -m benchmarks.startup [--warm-only]
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

from tests.support.api import body_of
from tests.support.instances import tiny_instance
from tests.support.processes import Service

STARTS = 5
JOBS = 200


def timed_start(folder: str, settings: dict[str, Path]) -> tuple[Service, float]:
    started = time.perf_counter()
    service = Service(folder, **settings)
    return service, time.perf_counter() - started


def tiny_job_seconds(service: Service, seed: int) -> float:
    request = {"instance": tiny_instance(seed)}
    started = time.perf_counter()
    job = body_of(service.api.post("/v1/jobs?wait=60", json=request), 202)
    service.api.part(job, "solution")
    assert job["status"] == "optimal", job
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--warm-only", action="store_true", help="use the compiled kernels at hand")
    warm_only = parser.parse_args().warm_only
    with tempfile.TemporaryDirectory() as folder:
        settings = {} if warm_only else {"MINCOVER_CACHE_DIR": Path(folder, "cache")}
        service, seconds = timed_start(folder, settings)
        if not warm_only:
            print(f"First start, with an empty cache: {seconds:.1f} s")
            service.wait_for_log("The solver is compiled")
        starts = []
        for _ in range(STARTS):
            service.stop()
            service, seconds = timed_start(folder, settings)
            starts.append(seconds)
        print(f"Later starts: median {statistics.median(starts):.2f} s,", end=" ")
        print(f"slowest of {STARTS} {max(starts):.2f} s (target 5 s)")
        try:
            jobs = [1e3 * tiny_job_seconds(service, seed) for seed in range(JOBS)]
        finally:
            service.stop()
        print(
            f"Tiny job, from POST to its solution: median {statistics.median(jobs):.0f} ms,",
            end=" ",
        )
        print(f"the first {jobs[0]:.0f} ms, slowest of {JOBS} {max(jobs):.0f} ms (target 100 ms)")


if __name__ == "__main__":
    main()

"""One large upload, and large results, while other requests go on."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.load.http import connected, status_latency_during
from tests.support.api import body_of
from tests.support.instances import TOWNS
from tests.support.processes import Service

SETS = 100_000


async def upload(service: Service, path: Path) -> None:
    probe = service.api.solve(TOWNS)["id"]
    size = path.stat().st_size / 1e6
    await _measure(service, probe, lambda: _upload_and_solve(service, path, size))


async def results(service: Service) -> None:
    """Every set is needed, so the cover has 100,000 sets and the certificate 300,000 elements."""
    sets = {f"set {j}": [f"element {3 * j + k}" for k in range(3)] for j in range(SETS)}
    job = service.api.solve({"sets": sets})
    del sets

    async def fetch_all() -> None:
        async with connected(service.url) as connection:
            for part in ("solution", "solution?include=details,assignment", "certificate"):
                started = time.perf_counter()
                for _ in range(3):
                    body = await connection.call(f"/v1/jobs/{job['id']}/{part}")
                seconds = (time.perf_counter() - started) / 3
                print(f"/{part}: {len(body) / 1e6:.1f} MB in {seconds:.2f} s")

    print("Meanwhile:", await status_latency_during(service.url, job["id"], fetch_all()))


async def _measure(service: Service, probe: str, work: Callable[[], None]) -> None:
    (api,) = (process for process in service.descendants() if "api" in _command(process))
    peak = 0

    async def watch_memory() -> None:
        nonlocal peak
        task = asyncio.ensure_future(asyncio.to_thread(work))
        family = [api, *api.children()]
        while not task.done():
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(process.memory_info().rss for process in family))
            if not all(process.is_running() for process in family):
                family = [api, *api.children()]
            await asyncio.sleep(0.02)
        await task

    print("Meanwhile:", await status_latency_during(service.url, probe, watch_memory()))
    print(f"Peak memory of the API and its children together: {peak / 1e6:.0f} MB (target 1,000)")


def _upload_and_solve(service: Service, path: Path, size: float) -> None:
    api = service.api
    for way in ("raw", "multipart"):
        with path.open("rb") as file:
            body = {"content": file} if way == "raw" else {"files": {"file": file}}
            started = time.perf_counter()
            instance = body_of(api.post("/v1/instances", **body), 201)
        seconds = time.perf_counter() - started
        print(f"{size:.0f} MB, {way}: uploaded, parsed and stored in {seconds:.2f} s (target 3 s)")
        if way == "raw":
            api.delete(f"/v1/instances/{instance['id']}").raise_for_status()
    started = time.perf_counter()
    job = api.with_cover(api.submit(instance["id"], time_limit=600, threads=1))
    print(f"First cover, from the POST: {time.perf_counter() - started:.2f} s (target 3 s)")
    api.read(f"/v1/jobs/{job['id']}", wait=10)
    started = time.perf_counter()
    state = api.cancel(job)["state"]
    print(f"From cancel to {state}: {time.perf_counter() - started:.2f} s (target 1 s)")


def _command(process: psutil.Process) -> list[str]:
    with suppress(psutil.Error):
        return list(process.cmdline())
    return []

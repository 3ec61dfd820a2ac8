"""One owner asks for much, while another wants to be served."""

import json
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

import httpx
import psutil

from tests.support.api import Api, body_of
from tests.support.instances import TOWNS, random_instance
from tests.support.processes import Cluster, RedisServer, Service

QUEUED_JOBS = 200


async def long_queue(_: Service) -> None:
    with _two_owners() as (cluster, one, other):
        cluster.workers[0].stop()  # So that the jobs stay queued.
        instance = one.upload(_middling_file())["id"]
        for _number in range(QUEUED_JOBS):
            one.submit(instance, alternatives=1_000)
        status = other.post("/v1/jobs", json={"instance": TOWNS}).status_code
        reserved = one.metric("mincover_store_reserved_bytes")
        print(
            f"{QUEUED_JOBS} queued jobs with 1,000 alternatives reserve {reserved / 1e6:.0f} MB,",
            f"and another owner's submit gets {status}",
        )


async def workbooks(_: Service) -> None:
    with _two_owners() as (cluster, one, other), ThreadPoolExecutor() as threads:
        path = _workbook_of_points(one, 1_000_000, alternatives=5)
        started = time.perf_counter()
        refusal = one.get(path)
        print(f"The workbook of a million points: {refusal.status_code}", end=" ")
        print(f"in {time.perf_counter() - started:.2f} s. {refusal.json()['detail']}")

        def ask_and_hang_up() -> None:
            with suppress(httpx.ReadTimeout):
                one.get(path, timeout=10)

        path, file = _workbook_of_points(one, 500_000), _middling_file()
        asking = [threads.submit(ask_and_hang_up) for _ in range(2)]
        time.sleep(5)
        started = time.perf_counter()
        other.upload(file)
        print(f"Beside two of half a million, another owner's {len(file) / 1e3:.0f} kB", end=" ")
        print(f"upload takes {time.perf_counter() - started:.2f} s")
        for request in asking:
            request.result()
        time.sleep(3)  # The child that was at work is replaced.
        children = psutil.Process(cluster.apis[0].popen.pid).children()
        busy = sum(threads.map(lambda child: child.cpu_percent(1), children))
        print(f"3 s after their client hung up, the API's children use {busy:.0f}% of a core")


@contextmanager
def _two_owners() -> Iterator[tuple[Cluster, Api, Api]]:
    with tempfile.TemporaryDirectory() as folder:
        redis = RedisServer(folder, max_bytes=1_500_000_000)
        with Cluster(folder, redis=redis, MINCOVER_API_KEYS="one,other") as cluster:
            yield cluster, Api(cluster.urls[0], "one"), Api(cluster.urls[0], "other")


def _middling_file() -> str:
    return json.dumps(random_instance(0, elements=4_000, sets=5_000, set_size=10))


def _workbook_of_points(api: Api, count: int, **config: Any) -> str:
    """Solves a grid of places, with a site at every twentieth each way. Gives the route."""
    rows = count // 1_000
    places = "".join(f"p{x}_{y},{x},{y}\n" for x in range(1_000) for y in range(rows))
    sites = "".join(
        f"s{x}_{y},{x},{y}\n" for x in range(10, 1_000, 20) for y in range(10, rows, 20)
    )
    files = {"file": f"name,x,y\n{places}", "sets_table": f"name,x,y\n{sites}"}
    options = {"shape": "points", "radius": "15"}
    instance = body_of(api.post("/v1/instances", files=files, data=options), 201)
    job = api.solve(instance["id"], time_limit=10, threads=1, **config)
    return f"/v1/jobs/{job['id']}/solution?format=xlsx"
